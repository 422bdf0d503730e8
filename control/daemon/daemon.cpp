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
    const CLI::Option* one_shot = program.add_options ? program.add_options(app) : nullptr;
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
    // That checks the file too, and nothing but its answer may be printed.
    const bool is_one_shot = one_shot != nullptr && *one_shot;
    options.check = options.check && !is_one_shot;
    if (options.check || is_one_shot) {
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
