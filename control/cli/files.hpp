#pragma once

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <string_view>
#include <system_error>

#include <unistd.h>

namespace braid::cli {

inline void write_file(const std::filesystem::path& file, std::string_view bytes) {
    std::ofstream stream(file, std::ios::binary);
    if (!stream.write(bytes.data(), std::ssize(bytes)).flush()) {
        throw std::system_error(errno, std::generic_category(), "cannot write " + file.string());
    }
}

// Returns false once nobody reads them.
inline bool write_all(int descriptor, std::string_view bytes, const std::string& name) {
    while (!bytes.empty()) {
        const ssize_t written = write(descriptor, bytes.data(), bytes.size());
        if (written < 0 && errno == EPIPE) {
            return false;
        }
        if (written < 0) {
            throw std::system_error(errno, std::generic_category(), "cannot write " + name);
        }
        bytes.remove_prefix(written);
    }
    return true;
}

}  // namespace braid::cli
