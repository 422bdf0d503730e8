#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace boost::asio {
class io_context;
}

// What the main functions of braid-router and braid-pce share.
namespace braid::daemon {

struct Options {
    std::filesystem::path config;
    bool check = false;  // only validate the file
};

struct Program {
    std::string name;
    std::string summary;  // for --help
    // Reads the file and, unless `check` is set, starts up and calls serve().
    std::function<void(const Options&)> run;
};

// Parses the command line, sets up logging and signals, and runs the program. Returns the exit
// status: 2 for bad usage or a config::Error, 1 for any other exception, else 0.
int main(int argc, char** argv, const Program& program);

// Runs `io` until SIGTERM or SIGINT; one that came during start-up counts. Afterwards `io` is
// ready to run again, for a daemon that has farewells to send.
void serve(boost::asio::io_context& io);

}  // namespace braid::daemon
