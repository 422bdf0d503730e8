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

}  // namespace braid::config
