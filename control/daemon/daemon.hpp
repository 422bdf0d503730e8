#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace CLI {
class App;
class Option;
}  // namespace CLI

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
    // For options of its own. Returns the one, if any, with which it prints an answer and exits.
    std::function<const CLI::Option*(CLI::App&)> add_options;
};

// Parses the command line, sets up logging and signals, and runs the program. Returns the exit
// status: 2 for bad usage or a config::Error, 1 for any other exception, else 0.
int main(int argc, char** argv, const Program& program);

}  // namespace braid::daemon
