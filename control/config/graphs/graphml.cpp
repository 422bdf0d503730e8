#include <algorithm>
#include <map>
#include <utility>

#include <fmt/core.h>
#include <pugixml.hpp>

#include "control/config/error.hpp"
#include "control/config/graphs/graph.hpp"
#include "control/config/text_file.hpp"
#include "control/config/value.hpp"

namespace braid::config::graphs {
namespace {

constexpr unsigned kParsing = pugi::parse_default | pugi::parse_declaration | pugi::parse_doctype;

// Without its namespace's prefix.
std::string_view name_of(const pugi::xml_node& node) {
    const std::string_view name = node.name();
    return name.substr(name.find(':') + 1);
}

// A file that is saved again often keeps its declaration, so valid UTF-8 is taken as that.
std::string as_utf8(std::string text, const std::filesystem::path& file) {
    if (is_utf8(text)) {
        return text;
    }
    pugi::xml_document start;
    start.load_buffer(text.data(), std::min(text.find('>'), text.size() - 1) + 1, kParsing,
                      pugi::encoding_utf8);
    const std::string declared = start.first_child().attribute("encoding").as_string("UTF-8");
    if (auto converted = to_utf8(text, declared)) {
        return std::move(*converted);
    }
    throw Error(file, first_line_not_utf8(text),
                fmt::format("the text is not in its declared encoding, {}; save the file as UTF-8",
                            quote(declared)));
}

class Reader {
public:
    Reader(const std::string& text, const std::filesystem::path& file)
        : file_(file), lines_(text), tree_(file) {
        const auto result =
            document_.load_buffer(text.data(), text.size(), kParsing, pugi::encoding_utf8);
        if (!result) {
            const bool is_cut = text.find('<', result.offset + 1) == std::string::npos &&
                                text.rfind("graphml>") == std::string::npos;
            throw Error(file, lines_.line_at(result.offset),
                        fmt::format("not valid XML: {}",
                                    is_cut ? "the file ends too early" : result.description()));
        }
    }

    Graph read() && {
        screen(document_, 0);
        const pugi::xml_node root = document_.document_element();
        if (name_of(root) != "graphml") {
            fail(root, fmt::format("not GraphML: the root element is {}", quote(root.name())));
        }
        for (const pugi::xml_node& child : root) {
            if (name_of(child) == "key") {
                declare(child);
            }
        }
        bool has_graph = false;
        for (const pugi::xml_node& child : root) {
            if (name_of(child) == "graph") {
                if (std::exchange(has_graph, true)) {
                    fail(child, "a second graph starts here; the file must hold one");
                }
                graph_.directed = child.attribute("edgedefault").value() == kDirected;
                read_members(child);
            }
        }
        return std::move(graph_);
    }

private:
    static constexpr std::string_view kDirected = "directed";

    struct Default {
        std::string_view domain;
        std::string_view name;
        pugi::xml_node value;
    };

    std::uint32_t line_of(const pugi::xml_node& node) const {
        return lines_.line_at(node.offset_debug());
    }

    [[noreturn]] void fail(const pugi::xml_node& node, const std::string& cause) const {
        throw Error(file_, line_of(node), cause);
    }

    // pugixml expands no entity that a file declares, and would leave its name in the text.
    void screen(const pugi::xml_node& parent, std::size_t depth) const {
        if (depth > kMaxDepth) {
            fail(parent, fmt::format("nested deeper than the limit of {}", kMaxDepth));
        }
        for (const pugi::xml_node& child : parent) {
            if (child.type() == pugi::node_doctype &&
                std::string_view(child.value()).find("<!ENTITY") != std::string_view::npos) {
                fail(child, "the file declares entities, which are not expanded");
            }
            screen(child, depth + 1);
        }
    }

    void declare(const pugi::xml_node& key) {
        const char* id = key.attribute("id").value();
        const char* name = key.attribute("attr.name").as_string(id);
        names_.emplace(id, name);
        for (const pugi::xml_node& child : key) {
            if (name_of(child) == "default") {
                defaults_.push_back({key.attribute("for").as_string("all"), name, child});
            }
        }
    }

    // Of two children with one key the first counts: attributes, then data, then defaults.
    Element element_of(const pugi::xml_node& node) {
        tree_.open(std::string(name_of(node)), line_of(node));
        for (const pugi::xml_attribute& attribute : node.attributes()) {
            tree_.add(attribute.name(), attribute.value(), line_of(node));
        }
        for (const pugi::xml_node& data : node) {
            if (name_of(data) == "data") {
                const std::string_view key = data.attribute("key").value();
                const auto name = names_.find(key);
                tree_.add(std::string(name == names_.end() ? key : name->second), data.text().get(),
                          line_of(data));
            }
        }
        for (const Default& given : defaults_) {
            if (given.domain == "all" || given.domain == name_of(node)) {
                tree_.add(std::string(given.name), given.value.text().get(), line_of(given.value));
            }
        }
        tree_.close();
        return std::move(tree_.innermost().children.back());
    }

    // A graph inside a node adds to the same network.
    void read_members(const pugi::xml_node& parent) {
        for (const pugi::xml_node& child : parent) {
            const std::string_view name = name_of(child);
            if (name == "node") {
                graph_.nodes.push_back(element_of(child));
            } else if (name == "edge") {
                graph_.edges.push_back(element_of(child));
            } else if (name == "hyperedge") {
                fail(child, "a hyperedge is no link; join its ends by edges to a node");
            }
            if (name == "node" || name == "graph") {
                read_members(child);
            }
        }
    }

    const std::filesystem::path& file_;
    const LineIndex lines_;
    TreeBuilder tree_;
    pugi::xml_document document_;
    std::map<std::string_view, std::string_view> names_;  // by the ID of their key
    std::vector<Default> defaults_;
    Graph graph_;
};

}  // namespace

Graph parse_graphml(std::string text, const std::filesystem::path& file) {
    return Reader(as_utf8(std::move(text), file), file).read();
}

}  // namespace braid::config::graphs
