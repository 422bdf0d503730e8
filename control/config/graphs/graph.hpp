#pragma once

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

// What the formats of topology files have in common. Every reader throws config::Error.
namespace braid::config::graphs {

inline constexpr std::size_t kMaxDepth = 32;
inline constexpr std::size_t kMaxValues = 5'000'000;

struct Element {
    std::string key;
    std::string text;  // without the blanks around it
    std::vector<Element> children;
    std::uint32_t line = 1;

    // The child, not empty, with the earliest of these lower-case keys, in any case; or null.
    const Element* find(std::initializer_list<std::string_view> keys) const;
};

// Nodes have an `id`; edges and demands a `source` and a `target`; demands a `value`.
struct Graph {
    bool directed = false;
    std::vector<Element> nodes;
    std::vector<Element> edges;
    std::vector<Element> demands;
    std::vector<std::string> assumptions;
};

// The format is told by the content.
Graph read_graph(const std::filesystem::path& file);

Graph parse_gml(std::string text, const std::filesystem::path& file);
Graph parse_graphml(std::string text, const std::filesystem::path& file);
Graph parse_node_link(std::string text, const std::filesystem::path& file);

// One default or one key can stand for many values, so a file's size does not bound their text.
class TextBudget {
public:
    static constexpr std::size_t kMaxBytes = 256 << 20;

    void spend(std::size_t bytes, const std::filesystem::path& file, std::uint32_t line);

private:
    std::size_t spent_ = 0;
};

// Grows a tree from a parser's events, within the limits above.
class TreeBuilder {
public:
    explicit TreeBuilder(const std::filesystem::path& file) : file_(file) {}

    void add(std::string key, std::string_view text, std::uint32_t line);
    void open(std::string key, std::uint32_t line);
    void close();
    // The root, once all else is closed.
    Element& innermost() { return open_.back(); }
    std::size_t depth() const { return open_.size() - 1; }

private:
    const std::filesystem::path& file_;
    std::vector<Element> open_{1};
    std::size_t values_ = 0;
    TextBudget text_;
};

class LineIndex {
public:
    explicit LineIndex(std::string_view text);
    std::uint32_t line_at(std::size_t offset) const;

private:
    std::vector<std::size_t> line_ends_;
};

[[noreturn]] void fail_as_repeated(const std::filesystem::path& file, const Element& first,
                                   const Element& second);

std::string_view trimmed(std::string_view text);
bool equals_folded(std::string_view text, std::string_view lower_case);

}  // namespace braid::config::graphs
