#include "control/config/graphs/graph.hpp"

#include <algorithm>
#include <cctype>

#include <fmt/core.h>

#include "control/config/error.hpp"
#include "control/config/text_file.hpp"
#include "control/config/value.hpp"

namespace braid::config::graphs {

const Element* Element::find(std::initializer_list<std::string_view> keys) const {
    for (const std::string_view wanted : keys) {
        for (const Element& child : children) {
            if (equals_folded(child.key, wanted) &&
                !(child.text.empty() && child.children.empty())) {
                return &child;
            }
        }
    }
    return nullptr;
}

Graph read_graph(const std::filesystem::path& file) {
    std::string text = read_text_file(file);
    const std::string_view start = trimmed(text);
    if (start.empty()) {
        throw Error(file, 1, "the file is empty");
    }
    const auto parse = start.front() == '<'                           ? parse_graphml
                       : start.front() == '{' || start.front() == '[' ? parse_node_link
                                                                      : parse_gml;
    return parse(std::move(text), file);
}

void fail_as_repeated(const std::filesystem::path& file, const Element& first,
                      const Element& second) {
    throw Error(
        file, second.line,
        fmt::format("{}: repeated key; the duplicate of line {}", quote(second.key), first.line));
}

void TextBudget::spend(std::size_t bytes, const std::filesystem::path& file, std::uint32_t line) {
    spent_ += bytes;
    if (spent_ > kMaxBytes) {
        throw Error(
            file, line,
            fmt::format("its values expand to more than the limit of {} MiB", kMaxBytes >> 20));
    }
}

void TreeBuilder::add(std::string key, std::string_view text, std::uint32_t line) {
    if (++values_ > kMaxValues) {
        throw Error(file_, line, fmt::format("more than the limit of {} values", kMaxValues));
    }
    text_.spend(key.size() + text.size(), file_, line);
    innermost().children.push_back({std::move(key), std::string(trimmed(text)), {}, line});
}

void TreeBuilder::open(std::string key, std::uint32_t line) {
    if (depth() == kMaxDepth) {
        throw Error(file_, line, fmt::format("nested deeper than the limit of {}", kMaxDepth));
    }
    add(std::move(key), "", line);
    open_.push_back(innermost().children.back());
}

void TreeBuilder::close() {
    Element closed = std::move(open_.back());
    open_.pop_back();
    innermost().children.back() = std::move(closed);
}

LineIndex::LineIndex(std::string_view text) {
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (text[i] == '\n') {
            line_ends_.push_back(i);
        }
    }
}

std::uint32_t LineIndex::line_at(std::size_t offset) const {
    return std::ranges::lower_bound(line_ends_, offset) - line_ends_.begin() + 1;
}

std::string_view trimmed(std::string_view text) {
    constexpr std::string_view kBlanks = " \t\r\n";
    text.remove_prefix(std::min(text.find_first_not_of(kBlanks), text.size()));
    return text.substr(0, text.find_last_not_of(kBlanks) + 1);
}

bool equals_folded(std::string_view text, std::string_view lower_case) {
    return std::ranges::equal(
        text, lower_case, [](unsigned char a, unsigned char b) { return std::tolower(a) == b; });
}

}  // namespace braid::config::graphs
