#include "control/config/yaml_text.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>

#include <fmt/core.h>

#include "control/config/error.hpp"

namespace braid::config {
namespace {

constexpr std::string_view kNoBreakSpace = "\xc2\xa0";
// Two hexadecimal digits follow. It means nothing to YAML anywhere, and cannot overlap itself.
constexpr std::string_view kDisguise = "Qz_";

bool is_among(char c, std::string_view set) {
    return std::find(set.begin(), set.end(), c) != set.end();
}

}  // namespace

// Goes through the text once. It only guesses at the syntax, but a needless disguise does no harm.
class YamlText::Screen {
public:
    Screen(std::string_view source, const std::filesystem::path& file, YamlText& result)
        : source_(source), file_(file), result_(result) {}

    void run() {
        const std::size_t first = source_.find_first_not_of(" \t\n");
        const bool is_json = first != std::string_view::npos && source_[first] == '{';
        for (; at_ < source_.size(); ++at_, ++line_) {
            pass_indentation(is_json);
            while (peek() != '\n') {
                pass_syntax();
            }
        }
        if (copied_ != 0) {
            result_.text_ += source_.substr(copied_);
        }
    }

private:
    char peek(std::size_t ahead = 0) const {
        return at_ + ahead < source_.size() ? source_[at_ + ahead] : '\n';
    }
    bool starts_word() const { return at_ == 0 || is_among(source_[at_ - 1], " \t\n[{,:"); }

    void replace(std::string_view by) {
        result_.text_.append(source_.substr(copied_, at_ - copied_)).append(by);
        copied_ = ++at_;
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
        while (is_among(peek(), " \t") || (peek() == '-' && is_among(peek(1), " \t"))) {
            peek() == '\t' ? replace(" ") : pass_byte();
        }
    }

    void pass_syntax() {
        const char c = peek();
        switch (c) {
        case ' ':
        case '\t':
            ++at_;
            return;
        case '#':
            starts_word() ? pass_comment() : pass_byte();
            return;
        case '"':
        case '\'':
            starts_word() ? pass_quoted() : pass_byte();
            break;
        case '&':
        case '*':
            starts_word() ? pass_anchor() : pass_byte();
            break;
        case ':':
            pass_colon();
            break;
        case kNoBreakSpace[0]:
            if (peek(1) == kNoBreakSpace[1]) {
                throw Error(file_, line_,
                            "a no-break space (U+00A0); YAML takes only plain spaces");
            }
            [[fallthrough]];
        default:
            brackets_ += (c == '[' || c == '{') - (c == ']' || c == '}');
            pass_byte();
        }
        previous_ = c;
    }

    void pass_comment() {
        while (peek() != '\n') {
            pass_byte();
        }
    }

    void pass_quoted() {
        const char mark = source_[at_++];
        while (peek() != mark && peek() != '\n') {
            at_ += mark == '"' && peek() == '\\' && is_among(peek(1), "\"\\") ? 1 : 0;
            pass_byte();
        }
        if (peek() == mark) {
            ++at_;
        } else if (!result_.open_quote_) {
            result_.open_quote_ = line_;
        }
    }

    void pass_anchor() {
        for (++at_; !is_among(peek(), " \t\n,[]{}:\"'\\");) {
            std::isalnum(static_cast<unsigned char>(peek())) != 0 ? pass_byte() : disguise();
        }
    }

    void pass_colon() {
        const bool starts_scalar = starts_word() && (at_ == 0 || source_[at_ - 1] != ':') &&
                                   !is_among(previous_, "\"']}") &&
                                   !is_among(peek(1), " \t\n,[]{}");
        if (starts_scalar) {
            disguise();
        } else if (is_among(peek(1), ",}") && brackets_ > 0 && !result_.open_quote_) {
            replace(": ");
        } else {
            ++at_;
        }
    }

    const std::string_view source_;
    const std::filesystem::path& file_;
    YamlText& result_;
    std::size_t at_ = 0;
    std::size_t copied_ = 0;  // text that needs no change is never copied
    std::size_t line_ = 1;
    std::ptrdiff_t brackets_ = 0;
    char previous_ = ' ';  // the last one that was neither blank nor in a comment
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
