#include "control/cli/decode/hex_text.hpp"

#include <algorithm>
#include <charconv>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include "control/cli/client.hpp"

namespace braid::cli {
namespace {

using std::string_view;
using namespace std::string_view_literals;

constexpr std::size_t npos = string_view::npos;
constexpr string_view kDigits = "0123456789abcdefABCDEF";
constexpr string_view kSeparators = " ,:;-_.|\"'`()[]{}\\";
// A `*` line may stand for no more than the first, and all of them for no more than the second.
constexpr std::size_t kMaxRepeatedBytes = 1 << 16;
constexpr std::size_t kMaxAllRepeatedBytes = 64 << 20;

struct Encoding {
    std::size_t width = 1;
    bool big_endian = false;
};

// By the byte-order mark, else by the zeros around an ASCII first character. A message has none
// in its first two bytes.
Encoding encoding_of(string_view bytes) {
    if (bytes.starts_with("\0\0"sv)) {
        return {4, true};
    }
    if (bytes.starts_with("\xff\xfe\0\0"sv) ||
        (bytes.size() > 3 && bytes.substr(1, 3) == "\0\0\0"sv)) {
        return {4, false};
    }
    if (bytes.starts_with("\xfe\xff") || bytes.starts_with('\0')) {
        return {2, true};
    }
    return {bytes.starts_with("\xff\xfe") || (bytes.size() > 1 && bytes[1] == 0) ? 2U : 1U, false};
}

void replace_all(std::string& text, string_view old, string_view replacement) {
    std::string replaced;
    std::size_t done = 0;
    for (std::size_t at = 0; (at = text.find(old, done)) != npos; done = at + old.size()) {
        replaced.append(text, done, at - done).append(replacement);
    }
    text = replaced.append(text, done);
}

bool is_hex(string_view word) {
    return !word.empty() && word.find_first_not_of(kDigits) == npos;
}

bool take_prefix(string_view& word) {
    const bool prefixed = word.starts_with("0x") || word.starts_with("0X");
    word.remove_prefix(prefixed ? 2 : 0);
    return prefixed;
}

std::size_t number_of(string_view digits, int base = 16) {
    std::size_t number = 0;
    std::from_chars(digits.begin(), digits.end(), number, base);
    return number;
}

void append(string_view digits, Bytes& bytes) {
    for (std::size_t i = 0; i + 1 < digits.size(); i += 2) {
        bytes.push_back(number_of(digits.substr(i, 2)));
    }
}

// Takes the next word off the line, and the separators before it.
string_view take_word(string_view& line, string_view separators) {
    line.remove_prefix(std::min(line.find_first_not_of(separators), line.size()));
    const string_view word = line.substr(0, line.find_first_of(separators));
    line.remove_prefix(word.size());
    return word;
}

[[noreturn]] void fail(std::size_t line_index, string_view cause) {
    throw UsageError(fmt::format("line {}: {}", line_index + 1, cause));
}

// Hex that is grouped in any way, also as the array or string of a programming language.
Bytes read_plain(const std::vector<string_view>& lines) {
    std::string digits;
    std::size_t odd_line = 0;
    bool in_comment = false;
    for (std::size_t index = 0; index < lines.size(); ++index) {
        string_view line = lines[index];
        line = line.substr(0, std::min(line.find('#'), line.find("//")));
        // Of a declaration, only an array's contents count.
        if (line.find('=') != npos && (line.find('{') != npos || line.ends_with(';'))) {
            line.remove_prefix(std::min(line.find('{'), line.size()));
        }
        for (string_view word; !(word = take_word(line, kSeparators)).empty();) {
            if (in_comment || word.starts_with("/*")) {
                in_comment = !word.ends_with("*/");
                continue;
            }
            if (word == "b" && (line.starts_with('\'') || line.starts_with('"'))) {
                continue;
            }
            const string_view written = word;
            word.remove_prefix(word.starts_with('x') ? 1 : 0);  // of \x20
            const bool is_number = take_prefix(word);
            if (!is_hex(word)) {
                fail(index, fmt::format("{:?} is not hex; a comment starts with #",
                                        written.substr(0, 40)));
            }
            const bool was_odd = digits.size() % 2 != 0;
            digits.append(is_number && word.size() == 1 ? "0" : "").append(word);
            // Only the wrapping of a long line may part the digits of a byte.
            if (digits.size() % 2 != 0) {
                odd_line = was_odd ? odd_line : index;
                if (line.find_first_not_of(' ') != npos) {
                    fail(index, fmt::format("{:?} ends in half a byte", written.substr(0, 40)));
                }
            }
        }
    }
    if (digits.size() % 2 != 0) {
        fail(odd_line, "an odd number of hex digits");
    }
    Bytes bytes;
    append(digits, bytes);
    return bytes;
}

// A line of xxd, hexdump -C, od, tcpdump or Wireshark: an offset, bytes, and perhaps their text.
struct DumpLine {
    std::size_t indent = 0;
    std::size_t offset = 0;
    Bytes bytes;
};

std::optional<DumpLine> read_dump_line(string_view line) {
    DumpLine dump{.indent = line.find_first_not_of(' ')};
    string_view offset = take_word(line, " ");
    take_prefix(offset);
    offset.remove_suffix(offset.ends_with(':') ? 1 : 0);
    if (!is_hex(offset) || offset.size() < 4 || offset.size() > 8) {
        return std::nullopt;
    }
    dump.offset = number_of(offset, offset.size() == 7 ? 8 : 16);  // od counts in octal
    for (std::size_t last_size = 0;;) {
        const std::size_t gap = line.find_first_not_of(' ');
        const string_view word = take_word(line, " ");
        // A wider gap comes before the text, and in some dumps after eight single bytes.
        const bool halfway =
            gap == 2 && dump.bytes.size() == 8 && last_size == 2 && word.size() == 2;
        if (!is_hex(word) || word.size() % 2 != 0 || (gap > 1 && last_size > 0 && !halfway)) {
            return dump;
        }
        if (offset.size() == 7 && word.size() > 2) {
            throw UsageError("this dump swaps the bytes of its words; use hexdump -C or od -tx1");
        }
        append(word, dump.bytes);
        last_size = word.size();
    }
}

// No message starts with two zeros, so a first line that does is a dump's.
bool is_dump(const std::vector<string_view>& lines) {
    for (string_view line : lines) {
        if (const auto dump = read_dump_line(line)) {
            return dump->offset == 0 && !dump->bytes.empty();
        }
        string_view word = take_word(line, " ,");
        take_prefix(word);
        if (is_hex(word)) {
            break;
        }
    }
    return false;
}

// Lines without an offset are titles. Wireshark indents the other direction of a stream.
std::vector<Bytes> read_dumps(const std::vector<string_view>& lines) {
    std::vector<Bytes> blocks;
    std::vector<std::size_t> indents;
    Bytes previous;
    bool repeats = false;
    std::size_t repeated = 0;
    for (std::size_t index = 0; index < lines.size(); ++index) {
        auto dump = read_dump_line(lines[index]);
        if (!dump) {
            string_view line = lines[index];
            repeats |= take_word(line, " ") == "*";
            continue;
        }
        if (dump->offset == 0) {
            blocks.emplace_back();
            indents.push_back(dump->indent);
        }
        const auto alike = std::find(indents.rbegin(), indents.rend(), dump->indent);
        Bytes& block = alike == indents.rend() ? blocks.back() : blocks[indents.rend() - alike - 1];
        if (std::exchange(repeats, false) && dump->offset <= block.size() + kMaxRepeatedBytes) {
            while (block.size() < dump->offset && !previous.empty()) {
                block.insert(block.end(), previous.begin(), previous.end());
                repeated += previous.size();
            }
            if (repeated > kMaxAllRepeatedBytes) {
                fail(index, fmt::format("the `*` lines stand for more than the limit of {} MiB",
                                        kMaxAllRepeatedBytes >> 20));
            }
        }
        if (block.size() != dump->offset) {
            fail(index, fmt::format("the offset is {:#x}, but {:#x} bytes precede it", dump->offset,
                                    block.size()));
        }
        block.insert(block.end(), dump->bytes.begin(), dump->bytes.end());
        previous = std::move(dump->bytes);
    }
    return blocks;
}

}  // namespace

std::optional<std::string> as_text(ByteSpan bytes) {
    const Encoding encoding =
        encoding_of({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    std::string text;
    for (std::size_t at = 0; at + encoding.width <= bytes.size(); at += encoding.width) {
        std::uint32_t unit = 0;
        for (std::size_t i = 0; i < encoding.width; ++i) {
            unit = unit << 8 | bytes[at + (encoding.big_endian ? i : encoding.width - 1 - i)];
        }
        const bool is_blank = unit == '\t' || unit == '\f' || unit == 0x1a;  // DOS ends a file so
        if (unit < ' ' && !is_blank && unit != '\n' && unit != '\r') {
            return std::nullopt;
        }
        // Beyond ASCII there are only comments, and the blanks below.
        text += is_blank || unit == 0xfeff ? ' ' : unit > 0xff ? '?' : static_cast<char>(unit);
    }
    // The byte-order mark, and the zero-width and no-break spaces of web pages.
    replace_all(text, "\xef\xbb\xbf", "");
    replace_all(text, "\xe2\x80\x8b", "");
    replace_all(text, "\xc2\xa0", " ");
    std::ranges::replace(text, '\xa0', ' ');
    replace_all(text, "\r\n", "\n");
    std::ranges::replace(text, '\r', '\n');
    return text;
}

std::vector<Bytes> read_hex(const std::string& text) {
    std::vector<string_view> lines;
    for (string_view rest = text; !rest.empty();) {
        lines.push_back(rest.substr(0, rest.find('\n')));
        rest.remove_prefix(std::min(lines.back().size() + 1, rest.size()));
    }
    return is_dump(lines) ? read_dumps(lines) : std::vector<Bytes>{read_plain(lines)};
}

}  // namespace braid::cli
