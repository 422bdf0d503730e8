#include "control/config/yaml_lines.hpp"

#include <algorithm>
#include <string_view>

#include <fmt/core.h>

#include "control/config/document.hpp"
#include "control/config/error.hpp"

namespace braid::config {
namespace {

constexpr std::string_view kNoBreakSpace = "\xc2\xa0";
// Far above the real limit, because brackets in plain text are counted too.
constexpr std::ptrdiff_t kBracketFlood = 10000;

struct Syntax {
    std::string text;  // the line without its comment and its quoted text
    bool ends_in_quotes = false;
};

Syntax syntax_of(std::string_view line) {
    Syntax syntax;
    for (std::size_t i = 0; i < line.size(); ++i) {
        const bool starts_word =
            i == 0 || std::string_view(" \t[{,:").find(line[i - 1]) != line.npos;
        if (starts_word && line[i] == '#') {
            break;
        }
        if (starts_word && (line[i] == '"' || line[i] == '\'')) {
            i = std::min(line.find(line[i], i + 1), line.size());
            syntax.ends_in_quotes = i == line.size();
        } else {
            syntax.text += line[i];
        }
    }
    return syntax;
}

}  // namespace

std::optional<std::size_t> screen_lines(std::string& text, const std::filesystem::path& file) {
    const std::size_t first = text.find_first_not_of(" \t\n");
    const bool is_json = first != std::string::npos && text[first] == '{';
    std::ptrdiff_t brackets = 0;
    std::optional<std::size_t> open_quote;
    std::size_t line = 1;
    for (auto start = text.begin(); start != text.end(); ++line) {
        const auto content =
            std::find_if(start, text.end(), [](char c) { return c != ' ' && c != '\t'; });
        const auto end = std::find(content, text.end(), '\n');
        if (is_json || content == end || *content == '#') {
            std::fill(start, content, ' ');
        } else if (std::find(start, content, '\t') != content) {
            throw Error(file, line, "a tab indents this line; YAML takes only spaces");
        }
        const Syntax syntax = syntax_of({content, end});
        if (syntax.ends_in_quotes && !open_quote) {
            open_quote = line;
        }
        if (syntax.text.find(kNoBreakSpace) != std::string::npos) {
            throw Error(file, line, "a no-break space (U+00A0); YAML takes only plain spaces");
        }
        for (const char c : syntax.text) {
            brackets += (c == '[' || c == '{') - (c == ']' || c == '}');
            if (brackets > kBracketFlood) {
                throw Error(file, line,
                            fmt::format("nested deeper than the limit of {}", Document::kMaxDepth));
            }
        }
        start = end == text.end() ? end : end + 1;
    }
    return open_quote;
}

}  // namespace braid::config
