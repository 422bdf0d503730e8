#include <iostream>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "control/cli/client.hpp"
#include "control/cli/commands.hpp"
#include "control/cli/views.hpp"

namespace braid::cli {
namespace {

constexpr int kDone = 0;
constexpr int kFailed = 1;
constexpr int kBadUsage = 2;

int run(int argc, char** argv) {
    CLI::App app("Inspect and control a running braid-router or braid-pce", "braidctl");
    app.fallthrough();
    app.require_subcommand(0, 1);
    Options options;
    app.add_option("-s,--socket", options.socket,
                   "The daemon's API socket (default: $BRAID_SOCKET, or the only daemon's)")
        ->type_name("PATH");
    app.add_flag("-j,--json", options.json, "Print JSON instead of tables");
    app.add_option("--timeout", options.timeout, "How long to wait for the answer")
        ->type_name("SECONDS")
        ->check(CLI::Range(0.001, 86400.0).description(""))
        ->capture_default_str();
    app.set_version_flag("--version", "braidctl " BRAID_VERSION);

    std::string view;
    CLI::App* show_command = app.add_subcommand("show", "Show what the daemon holds");
    show_command->add_option("what", view)->required()->check(CLI::IsMember(view_names()));

    std::string port;
    std::string state;
    CLI::App* port_command = app.add_subcommand("port", "Set a port's administrative state");
    port_command->add_option("name", port)->required();
    port_command->add_option("state", state)->required()->check(CLI::IsMember({"up", "down"}));

    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? kDone : kBadUsage;
    }
    if (app.get_subcommands().empty()) {
        std::cerr << app.help();
        return kBadUsage;
    }
    std::cout << (*show_command ? show(options, view) : set_port(options, port, state == "up"));
    if (!std::cout.flush()) {
        throw std::runtime_error("cannot write to standard output");
    }
    return kDone;
}

}  // namespace
}  // namespace braid::cli

int main(int argc, char** argv) {
    using namespace braid::cli;
    try {
        return run(argc, argv);
    } catch (const std::exception& error) {
        std::cerr << "braidctl: " << error.what() << '\n';
        return dynamic_cast<const UsageError*>(&error) != nullptr ? kBadUsage : kFailed;
    }
}
