// The JSON of NetworkX's node_link_data().
#include <algorithm>
#include <map>
#include <sstream>
#include <utility>

#include <nlohmann/json.hpp>

#include "control/config/error.hpp"
#include "control/config/graphs/graph.hpp"
#include "control/config/text_file.hpp"

namespace braid::config::graphs {
namespace {

// Python writes these for numbers that are missing or unbounded. Both count as absent.
std::string without_non_numbers(std::string_view text) {
    std::string json;
    bool is_quoted = false;
    while (!text.empty()) {
        std::size_t length = 0;
        for (const std::string_view word : {"NaN", "Infinity", "-Infinity"}) {
            length = !is_quoted && text.starts_with(word) ? word.size() : length;
        }
        if (length != 0) {
            json += "null";
        } else {
            length = text.starts_with('\\') ? 2 : 1;
            is_quoted ^= text.starts_with('"');
            json += text.substr(0, length);
        }
        text.remove_prefix(std::min(length, text.size()));
    }
    return json;
}

// Events, not nlohmann's own tree, because that knows no lines.
class Parser final : public nlohmann::json_sax<nlohmann::json> {
public:
    Parser(std::string text, const std::filesystem::path& file)
        : file_(file), lines_(text), stream_(std::move(text)), tree_(file) {}

    Element parse() && {
        nlohmann::json::sax_parse(stream_, this);
        return std::move(tree_.innermost().children.front());
    }

    bool null() override { return add(""); }
    bool boolean(bool value) override { return add(value ? "true" : "false"); }
    bool number_integer(number_integer_t value) override { return add(std::to_string(value)); }
    bool number_unsigned(number_unsigned_t value) override { return add(std::to_string(value)); }
    bool string(string_t& text) override { return add(text); }
    bool binary(binary_t&) override { return false; }
    bool start_object(std::size_t) override { return open(); }
    bool start_array(std::size_t) override { return open(); }
    bool end_array() override { return close(); }

    // Readers of JSON disagree on which of two values counts.
    bool end_object() override {
        std::map<std::string_view, const Element*> seen;
        for (const Element& member : tree_.innermost().children) {
            const Element& first = *seen.emplace(member.key, &member).first->second;
            const bool is_comment =
                member.key.find_first_of("/#_$") == 0 || member.key == "comment";
            if (&first != &member && !is_comment &&
                (first.text != member.text || !member.children.empty())) {
                fail_as_repeated(file_, first, member);
            }
        }
        return close();
    }

    // Programs that know only floating point call node 14 "14.0".
    bool number_float(number_float_t, const string_t& text) override {
        return add(std::string_view(text).substr(0, text.size() - (text.ends_with(".0") ? 2 : 0)));
    }

    bool key(string_t& text) override {
        key_ = std::move(text);
        return true;
    }

    // Its message reads "[NAME] parse error at PLACE: CAUSE; last read: 'TEXT'".
    bool parse_error(std::size_t, const std::string&,
                     const nlohmann::json::exception& error) override {
        std::string_view cause = error.what();
        cause = cause.substr(0, std::min(cause.find("; last read"), cause.find(" parsing '")));
        cause.remove_prefix(cause.find(']') + 1);
        cause.remove_prefix(cause.find(':') + 1);
        throw Error(file_, line(), "not valid JSON: " + std::string(trimmed(cause)));
    }

private:
    std::uint32_t line() {
        const std::streamoff read = stream_.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in);
        return lines_.line_at(read - 1);
    }

    bool add(std::string_view text) {
        tree_.add(std::exchange(key_, {}), text, line());
        return true;
    }

    bool open() {
        tree_.open(std::exchange(key_, {}), line());
        return true;
    }

    bool close() {
        tree_.close();
        return true;
    }

    const std::filesystem::path& file_;
    const LineIndex lines_;
    std::istringstream stream_;
    TreeBuilder tree_;
    std::string key_;
};

std::vector<Element> children_of(const Element* list) {
    return list == nullptr ? std::vector<Element>() : list->children;
}

// {SOURCE: {TARGET: VALUE}}, or a list of {"source", "target", "value"}.
std::vector<Element> demands_in(const Element* demands, const std::filesystem::path& file) {
    TextBudget copies;
    std::vector<Element> found;
    for (const Element& source : children_of(demands)) {
        if (source.key.empty()) {
            found.push_back(source);
            continue;
        }
        for (const Element& target : source.children) {
            copies.spend(source.key.size(), file, target.line);
            found.push_back({.children = {{"source", source.key, {}, source.line},
                                          {"target", target.key, {}, target.line},
                                          {"value", target.text, {}, target.line}},
                             .line = target.line});
        }
    }
    return found;
}

}  // namespace

Graph parse_node_link(std::string text, const std::filesystem::path& file) {
    if (!is_utf8(text)) {
        throw Error(file, first_line_not_utf8(text), "this is not UTF-8; save the file as UTF-8");
    }
    text = without_non_numbers(text);
    const Element root = Parser(std::move(text), file).parse();
    const Element* directed = root.find({"directed"});
    const Element* attributes = root.find({"graph"});
    const Element* demands = attributes != nullptr ? attributes->find({"demands"}) : nullptr;
    if (root.find({"adjacency"}) != nullptr) {
        throw Error(file, root.line, "this is NetworkX's adjacency form; write node_link_data()");
    }
    if (root.find({"elements"}) != nullptr && root.find({"nodes"}) == nullptr) {
        throw Error(file, root.line, "this is Cytoscape's JSON; export the network as GraphML");
    }
    return {.directed = directed != nullptr && directed->text == "true",
            .nodes = children_of(root.find({"nodes"})),
            .edges = children_of(root.find({"links", "edges"})),
            .demands = demands_in(demands != nullptr ? demands : root.find({"demands"}), file)};
}

}  // namespace braid::config::graphs
