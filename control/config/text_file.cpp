#include "control/config/text_file.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include <fmt/core.h>
#include <iconv.h>

#include "control/config/error.hpp"
#include "control/config/huge_pages.hpp"

namespace braid::config {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

void check_size(std::size_t bytes, const fs::path& file) {
    if (bytes > kMaxFileBytes) {
        throw Error(file,
                    fmt::format("the file is too large; the limit is {} MiB", kMaxFileBytes >> 20));
    }
}

std::string read_bytes(const fs::path& file) {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(file.c_str(), "rb"),
                                                                 &std::fclose);
    std::string bytes;
    std::error_code is_no_regular_file;
    if (const std::size_t size = fs::file_size(file, is_no_regular_file); !is_no_regular_file) {
        check_size(size, file);
        reserve_on_huge_pages(bytes, size);
    }
    std::array<char, 1 << 16> block{};
    while (stream && std::feof(stream.get()) == 0 && std::ferror(stream.get()) == 0) {
        bytes.append(block.data(), std::fread(block.data(), 1, block.size(), stream.get()));
        check_size(bytes.size(), file);
    }
    if (!stream || std::ferror(stream.get()) != 0) {
        throw Error(file, fmt::format("cannot read the file: {}", std::strerror(errno)));
    }
    return bytes;
}

// YAML 1.2 section 5.2: by the byte-order mark, else by the zeros around an ASCII first character.
const char* wide_encoding_of(std::string_view bytes) {
    if (bytes.size() < 4) {
        return nullptr;
    }
    if (bytes.starts_with("\0\0"sv)) {
        return "UTF-32BE";
    }
    if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.substr(1, 3) == "\0\0\0"sv) {
        return "UTF-32LE";
    }
    if (bytes.starts_with("\xfe\xff") || bytes[0] == 0) {
        return "UTF-16BE";
    }
    return bytes.starts_with("\xff\xfe") || bytes[1] == 0 ? "UTF-16LE" : nullptr;
}

struct Converted {
    std::string text;  // up to the first fault
    bool whole = false;
};

Converted convert(std::string_view bytes, const char* from, const char* to) {
    std::string text(3 * bytes.size(), '\0');
    char* in = const_cast<char*>(bytes.data());  // iconv only reads it
    char* out = text.data();
    std::size_t in_left = bytes.size();
    std::size_t out_left = text.size();
    iconv_t converter = iconv_open(to, from);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
        return {};
    }
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
    text.resize(text.size() - out_left);
    return {std::move(text), in_left == 0};
}

void unify_line_ends(std::string& text) {
    std::size_t kept = std::min(text.find('\r'), text.size());
    for (std::size_t i = kept; i < text.size(); ++i) {
        if (text[i] != '\r' || text[i + 1] != '\n') {
            text[kept++] = text[i] == '\r' ? '\n' : text[i];
        }
    }
    text.resize(kept);
}

std::size_t last_line_of(std::string_view text) {
    return std::ranges::count(text, '\n') + 1;
}

}  // namespace

void check_readable_again(const std::filesystem::path& file) {
    if (std::error_code unknown; is_other(status(file, unknown))) {
        throw Error(file, "it is not a regular file, so it cannot be read again");
    }
}

std::string read_text_file(const fs::path& file) {
    return decode_text(read_bytes(file), file);
}

std::string decode_text(std::string bytes, const fs::path& file) {
    std::string text = std::move(bytes);
    if (text.starts_with("\x1f\x8b") || text.starts_with("PK\x03\x04")) {
        throw Error(file, 1, "this is a gzip or zip archive, not text; unpack it first");
    }
    if (const char* encoding = wide_encoding_of(text)) {
        Converted converted = convert(text, encoding, "UTF-8");
        if (!converted.whole) {
            throw Error(file, last_line_of(converted.text),
                        fmt::format("the file starts as {} text, but this is not", encoding));
        }
        text = std::move(converted.text);
    }
    constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
    while (text.starts_with(kByteOrderMark)) {
        text.erase(0, std::min(text.find_first_not_of(kByteOrderMark), text.size()) / 3 * 3);
    }
    unify_line_ends(text);
    const auto control = std::ranges::find_if(
        text, [](unsigned char byte) { return byte < ' ' && byte != '\n' && byte != '\t'; });
    if (control != text.end()) {
        throw Error(file, last_line_of({text.begin(), control}),
                    fmt::format("the control character {:#04x} is not text", int{*control}));
    }
    return text;
}

bool is_utf8(std::string_view text) {
    return std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; }) ||
           convert(text, "UTF-8", "UTF-16LE").whole;
}

std::size_t first_line_not_utf8(std::string_view text) {
    return last_line_of(convert(text, "UTF-8", "UTF-8").text);
}

std::optional<std::string> to_utf8(std::string_view bytes, const std::string& encoding) {
    Converted converted = convert(bytes, encoding.c_str(), "UTF-8");
    return converted.whole && is_utf8(converted.text) ? std::optional(std::move(converted.text))
                                                      : std::nullopt;
}

}  // namespace braid::config
