#include "control/cli/json_scan.hpp"

#include <utility>

namespace braid::cli {
namespace {

bool is_opening(char c) {
    return c == '{' || c == '[';
}

bool is_closing(char c) {
    return c == '}' || c == ']';
}

// The position of the quote that closes the string which starts at `at`, or of the last byte.
std::size_t end_of_string(std::string_view json, std::size_t at) {
    for (++at; at < json.size() && json[at] != '"'; ++at) {
        at += json[at] == '\\' ? 1 : 0;
    }
    return std::min(at, json.size() - 1);
}

}  // namespace

std::optional<std::string> indented(std::string_view json) {
    json = json.substr(0, json.find_last_not_of('\n') + 1);
    if (json.empty() || !is_opening(json.front())) {
        return std::nullopt;
    }
    std::string text;
    text.reserve(2 * json.size());
    std::size_t depth = 0;
    const auto break_line = [&] { text.append(1, '\n').append(2 * depth, ' '); };
    for (std::size_t at = 0; at < json.size(); ++at) {
        const char c = json[at];
        if (c == '"') {
            const std::size_t start = std::exchange(at, end_of_string(json, at));
            text += json.substr(start, at + 1 - start);
        } else if (is_closing(c)) {
            --depth;
            if (!is_opening(json[at - 1])) {
                break_line();
            }
            text += c;
            if (depth == 0) {
                return at + 1 == json.size() ? std::optional(std::move(text += '\n'))
                                             : std::nullopt;
            }
        } else {
            text += c;
            depth += is_opening(c) ? 1 : 0;
            if (c == ':') {
                text += ' ';
            } else if (c == ',' ||
                       (is_opening(c) && at + 1 < json.size() && !is_closing(json[at + 1]))) {
                break_line();
            }
        }
    }
    return std::nullopt;
}

void for_each_row(std::string_view array, const std::function<void(std::string_view)>& visit) {
    std::size_t depth = 0;
    std::size_t start = 0;
    for (std::size_t at = 0; at < array.size(); ++at) {
        if (array[at] == '"') {
            at = end_of_string(array, at);
        } else if (is_opening(array[at]) && depth++ == 1) {
            start = at;
        } else if (is_closing(array[at]) && --depth == 1) {
            visit(array.substr(start, at + 1 - start));
        }
    }
}

}  // namespace braid::cli
