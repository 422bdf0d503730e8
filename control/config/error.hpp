#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>

namespace braid::config {

// A fault in a user's file. The text reads "FILE:LINE: key: cause".
class Error : public std::runtime_error {
public:
    Error(const std::filesystem::path& file, const std::string& cause)
        : std::runtime_error(file.string() + ": " + cause) {}
    Error(const std::filesystem::path& file, std::size_t line, const std::string& cause)
        : Error(file.string() + ':' + std::to_string(line), cause) {}
};

// A change that is sound in itself, but that the running daemon cannot make.
class Conflict : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

// What was to be deleted is not there.
class Absent : public Conflict {
public:
    Absent(const std::string& kind, const std::string& name)
        : Conflict("the router has no " + kind + " \"" + name + '"') {}
};

[[noreturn]] inline void fail_as_restart(const std::string& keys) {
    throw Conflict("only a restart can change " + keys);
}

}  // namespace braid::config
