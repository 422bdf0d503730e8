#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

namespace boost::asio {
class io_context;
}

// What the main functions of braid-router and braid-pce share.
namespace braid::daemon {

struct Options {
    std::filesystem::path config;
    bool check = false;  // only validate the file

    // Only for a program that plans.
    bool plan = false;                         // only compute what the file asks for, and print it
    std::optional<std::filesystem::path> svg;  // where to draw the plan
    std::optional<std::string> highlight;      // the policy or tree to draw there
    std::optional<unsigned> threads;           // overrides the file; 0: one for each CPU
};

struct Program {
    std::string name;
    std::string summary;  // for --help
    // Reads the file and, unless `check` or `plan` is set, starts up and calls serve().
    std::function<void(const Options&)> run;
    bool plans = false;  // it takes --plan, --svg, --highlight and --threads
};

// Parses the command line, sets up logging and signals, and runs the program. Returns the exit
// status: 2 for bad usage or a config::Error, 1 for any other exception, else 0.
int main(int argc, char** argv, const Program& program);

// Tells systemd that the daemon is ready, so all must be listening and forwarding by now. Then runs
// `io` until SIGTERM or SIGINT; one that came during start-up counts. Afterwards `io` is ready to
// run again, for a daemon that has farewells to send. SIGHUP calls `reload`.
void serve(boost::asio::io_context& io, const std::function<void()>& reload);

}  // namespace braid::daemon
