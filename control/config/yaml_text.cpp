#include "control/config/yaml_text.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <utility>

#include <fmt/core.h>

#include "control/config/error.hpp"

namespace braid::config {
namespace {

constexpr std::string_view kNoBreakSpace = "\xc2\xa0";
constexpr std::string_view kFlowIndicators = ",[]{}";
// Two hexadecimal digits follow. It means nothing to YAML anywhere, and cannot overlap itself.
constexpr std::string_view kDisguise = "Qz_";
constexpr std::size_t kPairBytes = 12;  // of two \u escapes

bool is_among(char c, std::string_view set) {
    return std::find(set.begin(), set.end(), c) != set.end();
}

}  // namespace

// Goes through the text once. It follows just enough syntax to know where a scalar starts and ends,
// and leaves what is malformed to libyaml.
class YamlText::Screen {
public:
    Screen(std::string_view source, const std::filesystem::path& file, YamlText& result)
        : source_(source), file_(file), result_(result) {}

    void run() {
        const std::size_t first = source_.find_first_not_of(" \t\n");
        const bool is_json = first != std::string_view::npos && source_[first] == '{';
        for (; at_ < source_.size(); ++at_, ++line_) {
            line_start_ = at_;
            pass_indentation(is_json);
            pass_line();
        }
        if (copied_ != 0) {
            result_.text_ += source_.substr(copied_);
        }
    }

private:
    char peek(std::size_t ahead = 0) const {
        return at_ + ahead < source_.size() ? source_[at_ + ahead] : '\n';
    }
    bool is_blank(std::size_t ahead) const { return is_among(peek(ahead), " \t\n"); }
    std::size_t column() const { return at_ - line_start_; }

    void replace(std::string_view by, std::size_t bytes = 1) {
        result_.text_.append(source_.substr(copied_, at_ - copied_)).append(by);
        copied_ = at_ += bytes;
    }

    void disguise() {
        result_.has_disguises_ = true;
        replace(fmt::format("{}{:02x}", kDisguise, static_cast<unsigned char>(peek())));
    }

    void pass_byte() {
        const unsigned char byte = peek();
        if (byte > '~' || (byte == kDisguise[0] && source_.substr(at_).starts_with(kDisguise))) {
            disguise();
        } else {
            ++at_;
        }
    }

    // Tabs that indent nothing become spaces.
    void pass_indentation(bool is_json) {
        std::size_t width = 0;
        while (is_among(peek(width), " \t")) {
            ++width;
        }
        if (!is_json && !is_among(peek(width), "#\n") &&
            is_among('\t', source_.substr(at_, width))) {
            throw Error(file_, line_, "a tab indents this line; YAML takes only spaces");
        }
        pass_blanks();
        key_column_ = column();
    }

    void pass_blanks() {
        while (is_among(peek(), " \t")) {
            peek() == '\t' ? replace(" ") : pass_byte();
        }
    }

    void pass_line() {
        if (quote_ != 0) {
            pass_quoted();
        } else if (brackets_ == 0 && peek() != '\n') {
            // A plain or block scalar goes on in the lines that are deeper than its key or dash.
            is_in_plain_ = is_in_plain_ && column() > parent_column_;
            while (is_in_plain_ && !starts_comment() && peek() != '\n') {
                pass_unquoted_byte();
            }
            if (column() == 0) {
                pass_document_marker();
            }
        }
        while (peek() != '\n') {
            if (starts_comment()) {
                pass_comment();
            } else {
                is_in_plain_ ? pass_plain() : pass_token();
            }
        }
    }

    // libyaml is strict about directives and about what surrounds `...`. Each only parts documents
    // here, as `---` does, and empty documents are skipped.
    void pass_document_marker() {
        const std::string_view start = source_.substr(at_, 3);
        if (peek() == '%') {
            replace("--- #");
            pass_comment();
        } else if (start == "..." && is_blank(3)) {
            replace("---", start.size());
        } else if (start == "---" && is_blank(3)) {
            at_ += start.size();
        }
    }

    void pass_token() {
        const char c = peek();
        if (is_blank(0)) {
            pass_blanks();
            return;
        }
        const char previous = std::exchange(previous_, c);
        if (c == '"' || c == '\'') {
            quote_ = source_[at_++];
            pass_quoted();
        } else if (c == ':' && (is_among(previous, "\"']}") || ends_key())) {
            pass_colon();
        } else if (c == ',' && brackets_ > 0 && is_among(previous, "[,")) {
            replace("~,");
        } else if (is_among(c, kFlowIndicators)) {
            brackets_ += (c == '[' || c == '{') - (brackets_ > 0 && (c == ']' || c == '}'));
            ++at_;
        } else if (is_among(c, "&*!")) {
            pass_name();
        } else if (is_among(c, "-?") && is_blank(1)) {
            parent_column_ = column();
            ++at_;
            pass_blanks();
            key_column_ = column();
        } else {
            is_in_plain_ = true;
            c == ':' ? disguise() : pass_unquoted_byte();
        }
    }

    void pass_plain() {
        if ((peek() == ':' && ends_key()) || (brackets_ > 0 && is_among(peek(), kFlowIndicators))) {
            is_in_plain_ = false;
        } else {
            pass_unquoted_byte();
        }
    }

    void pass_unquoted_byte() {
        if (peek() == kNoBreakSpace[0] && peek(1) == kNoBreakSpace[1]) {
            throw Error(file_, line_, "a no-break space (U+00A0); YAML takes only plain spaces");
        }
        pass_byte();
    }

    bool starts_comment() const {
        return peek() == '#' && (!is_in_plain_ || is_among(source_[at_ - 1], " \t\n"));
    }

    void pass_comment() {
        while (peek() != '\n') {
            pass_byte();
        }
    }

    // Up to the closing quote, or the end of the line.
    void pass_quoted() {
        while (peek() != quote_ && peek() != '\n') {
            const bool escapes = quote_ == '"' && peek() == '\\';
            if (escapes && peek(1) == '\'') {
                replace("");
            } else if (escapes && is_among(peek(1), "\"\\")) {
                at_ += 2;
            } else if (const auto character = escapes ? surrogate_pair() : std::nullopt) {
                replace(fmt::format("\\U{:08x}", *character), kPairBytes);
            } else {
                pass_byte();
            }
        }
        if (peek() == quote_) {
            quote_ = 0;
            ++at_;
        } else if (!result_.open_quote_) {
            result_.open_quote_ = line_;
        }
    }

    // How JSON escapes a character beyond U+FFFF (RFC 8259 section 7). libyaml refuses it.
    std::optional<std::uint32_t> surrogate_pair() const {
        const std::string_view text = source_.substr(at_, kPairBytes);
        const auto half = [&](std::size_t at, std::uint32_t first) {
            std::uint32_t unit = 0;
            if (text.size() == kPairBytes && text.substr(at, 2) == "\\u") {
                std::from_chars(&text[at + 2], &text[at + 2] + 4, unit, 16);
            }
            return unit - first < 0x400 ? std::optional(unit - first) : std::nullopt;
        };
        const auto high = half(0, 0xd800);
        const auto low = half(kPairBytes / 2, 0xdc00);
        return high && low ? std::optional(0x10000 + (*high << 10 | *low)) : std::nullopt;
    }

    // Of an anchor, an alias or a tag. A tag's name is never read, so it needs no %TAG.
    void pass_name() {
        const bool is_verbatim = peek() == '!' && peek(1) == '<';
        for (++at_; !is_blank(0) && (is_verbatim || !is_among(peek(), kFlowIndicators));) {
            std::isalnum(static_cast<unsigned char>(peek())) != 0 ? pass_byte() : disguise();
        }
    }

    // Whether the colon here does.
    bool ends_key() const { return is_blank(1) || (brackets_ > 0 && is_among(peek(1), ",]}")); }

    void pass_colon() {
        parent_column_ = key_column_;
        brackets_ > 0 && is_among(peek(1), ",]}") ? replace(": ") : pass_byte();
    }

    const std::string_view source_;
    const std::filesystem::path& file_;
    YamlText& result_;
    std::size_t at_ = 0;
    std::size_t copied_ = 0;  // text that needs no change is never copied
    std::size_t line_ = 1;
    std::size_t line_start_ = 0;
    std::size_t key_column_ = 0;     // where a key on this line starts, if it has one
    std::size_t parent_column_ = 0;  // of the last key or dash
    std::ptrdiff_t brackets_ = 0;
    char quote_ = 0;            // the one that is open now
    bool is_in_plain_ = false;  // or in a block scalar
    char previous_ = ' ';       // the first character of the last token
};

YamlText::YamlText(std::string text, const std::filesystem::path& file) {
    Screen(text, file, *this).run();
    if (text_.empty()) {
        text_ = std::move(text);
    }
}

void YamlText::reveal(std::string_view piece, std::string& to) const {
    for (std::size_t at = 0; has_disguises_ && (at = piece.find(kDisguise)) != piece.npos;) {
        to += piece.substr(0, at);
        piece.remove_prefix(at + kDisguise.size());
        const std::string_view digits = piece.substr(0, 2);
        unsigned char byte = 0;
        if (std::from_chars(digits.begin(), digits.end(), byte, 16).ptr == digits.begin() + 2) {
            to += static_cast<char>(byte);
            piece.remove_prefix(digits.size());
        } else {
            to += kDisguise;  // spelled with escapes
        }
    }
    to += piece;
}

}  // namespace braid::config
