#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "tests/fuzz/require.hpp"

namespace braid::fuzz {

inline std::string_view as_chars(const std::uint8_t* data, std::size_t size) {
    return {reinterpret_cast<const char*>(data), size};
}

// Frames or requests. Unlike a length, a separator survives a mutation that inserts bytes.
inline std::vector<std::string_view> pieces_of(std::string_view input) {
    constexpr std::string_view kSeparator = "|##|";
    std::vector<std::string_view> pieces;
    while (!input.empty()) {
        pieces.push_back(input.substr(0, input.find(kSeparator)));
        input.remove_prefix(std::min(pieces.back().size() + kSeparator.size(), input.size()));
    }
    return pieces;
}

// A folder for the files that a reader is given.
class Scratch {
public:
    Scratch() : folder_(canonical(std::filesystem::temp_directory_path()) / "braid-fuzz-XXXXXX") {
        require(mkdtemp(folder_.data()) != nullptr, "cannot make a folder");
    }
    ~Scratch() {
        std::error_code ignored;
        std::filesystem::remove_all(folder_, ignored);
    }

    std::string path(const std::string& name) const { return folder_ + '/' + name; }

    std::string write(const std::string& name, std::string_view content) const {
        std::string file = path(name);
        std::filesystem::remove(file);  // a file that is cut to nothing would be flushed to disk
        require((std::ofstream(file, std::ios::binary) << content << std::flush).good(),
                "cannot write a file");
        return file;
    }

    // One of the files in tests/fuzz, and more at its end.
    std::string copy(const std::string& name, const std::string& more = "") const {
        std::ostringstream text;
        text << std::ifstream(BRAID_FUZZ_FOLDER "/" + name).rdbuf() << more;
        return write(name, text.str());
    }

private:
    std::string folder_;
};

inline const Scratch& scratch() {
    static const Scratch folder;
    return folder;
}

// A refusal starts with the file's name, and what it quotes cannot drive a terminal or forge a
// line.
inline void check_refusal(std::string_view refusal, std::string_view file) {
    const std::string text(refusal);
    require(refusal.starts_with(file), ("no file is named: " + text).c_str());
    require(std::ranges::none_of(refusal, [](unsigned char byte) { return byte < ' '; }),
            ("a control character is in: " + text).c_str());
}

}  // namespace braid::fuzz
