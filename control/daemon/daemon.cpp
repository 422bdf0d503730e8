#include "control/daemon/daemon.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "control/config/error.hpp"
#include "control/daemon/log.hpp"
#include "control/daemon/signals.hpp"

namespace braid::daemon {
namespace {

constexpr int kDone = 0;
constexpr int kFailed = 1;
constexpr int kBadInput = 2;

void add_planning(CLI::App& app, Options& options) {
    constexpr unsigned kMaxThreads = 1024;
    CLI::Option* plan =
        app.add_flag("--plan", options.plan, "Compute every path and tree, print them and exit");
    CLI::Option* svg = app.add_option_function<std::string>(
        "--svg", [&](const std::string& file) { options.svg = file; },
        "Draw the planned network, with the load of its links");
    svg->type_name("FILE")->needs(plan);
    app.add_option("--highlight", options.highlight, "The policy or tree to show in the drawing")
        ->type_name("NAME")
        ->needs(svg);
    app.add_option("--threads", options.threads, "How many threads compute; 0: one for each CPU")
        ->type_name("N")
        ->check(CLI::Range(0U, kMaxThreads).description(""));
}

int run(int argc, char** argv, const Program& program) {
    hold_stop_signals();

    std::string file;
    Options options;
    std::string log_level = "info";
    CLI::App app(program.summary, program.name);
    app.add_option("-c,--config", file, "The configuration, in YAML")
        ->type_name("FILE")
        ->required();
    app.add_flag("--check", options.check, "Validate the configuration and exit");
    if (program.plans) {
        add_planning(app, options);
    }
    app.add_option("--log-level", log_level, "What to log to standard error")
        ->type_name("LEVEL")
        ->check(CLI::IsMember({"debug", "info", "warning", "error"}))
        ->capture_default_str();
    app.set_version_flag("--version", program.name + " " BRAID_VERSION);
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? kDone : kBadInput;
    }

    options.config = file;
    // A plan checks the file too, and nothing but its JSON may be printed.
    options.check = options.check && !options.plan;
    if (options.check || options.plan) {
        release_stop_signals();
    }
    const Log log(program.name, log_level);
    program.run(options);
    if (options.check) {
        std::cout << file << ": ok\n";
    }
    return kDone;
}

}  // namespace

int main(int argc, char** argv, const Program& program) {
    try {
        return run(argc, argv, program);
    } catch (const config::Error& error) {
        std::cerr << error.what() << '\n';
        return kBadInput;
    } catch (const std::exception& error) {
        std::cerr << program.name << ": " << error.what() << '\n';
        return kFailed;
    }
}

}  // namespace braid::daemon
