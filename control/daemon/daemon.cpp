#include "control/daemon/daemon.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include "control/config/error.hpp"
#include "control/daemon/signals.hpp"

namespace braid::daemon {
namespace {

constexpr int kDone = 0;
constexpr int kFailed = 1;
constexpr int kBadInput = 2;

void start_logging(const std::string& name, const std::string& level) {
    spdlog::set_default_logger(spdlog::stderr_color_mt(name));
    spdlog::set_pattern("%Y-%m-%d %H:%M:%S.%e %^%l%$: %v");
    spdlog::set_level(spdlog::level::from_str(level));
}

int run(int argc, char** argv, const Program& program) {
    hold_stop_signals();

    std::string file;
    bool check = false;
    std::string log_level = "info";
    CLI::App app(program.summary, program.name);
    app.add_option("-c,--config", file, "The configuration, in YAML")
        ->type_name("FILE")
        ->required();
    app.add_flag("--check", check, "Validate the configuration and exit");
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

    if (check) {
        release_stop_signals();
    }
    start_logging(program.name, log_level);
    program.run({.config = file, .check = check});
    if (check) {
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
