#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace braid::config {

inline constexpr std::size_t kMaxFileBytes = 256 << 20;

// The file's text with LF line ends and no byte-order mark; UTF-16 and UTF-32 become UTF-8.
// Other bytes pass unchecked, so that a comment in a legacy code page does no harm.
std::string read_text_file(const std::filesystem::path& file);

// For a reload, which would wait for the writer of a pipe.
void check_readable_again(const std::filesystem::path& file);

// The same as read_text_file() for bytes that are at hand. Errors call them `file`.
std::string decode_text(std::string bytes, const std::filesystem::path& file);

bool is_utf8(std::string_view text);
std::size_t first_line_not_utf8(std::string_view text);
// Nothing if the encoding is unknown, or the bytes are not in it.
std::optional<std::string> to_utf8(std::string_view bytes, const std::string& encoding);

}  // namespace braid::config
