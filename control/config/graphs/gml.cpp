// Himsolt's GML: a list of pairs, each a key and then a number, a "string" or a [ list ].
#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <optional>

#include <fmt/core.h>

#include "control/config/error.hpp"
#include "control/config/graphs/graph.hpp"
#include "control/config/text_file.hpp"
#include "control/config/value.hpp"

namespace braid::config::graphs {
namespace {

constexpr std::size_t kMaxEntityBytes = 10;
constexpr char32_t kFirstLetter = 0xc0;
constexpr std::array<std::string_view, 64> kLetters{
    "Agrave", "Aacute", "Acirc",  "Atilde", "Auml",   "Aring",  "AElig", "Ccedil",
    "Egrave", "Eacute", "Ecirc",  "Euml",   "Igrave", "Iacute", "Icirc", "Iuml",
    "ETH",    "Ntilde", "Ograve", "Oacute", "Ocirc",  "Otilde", "Ouml",  "times",
    "Oslash", "Ugrave", "Uacute", "Ucirc",  "Uuml",   "Yacute", "THORN", "szlig",
    "agrave", "aacute", "acirc",  "atilde", "auml",   "aring",  "aelig", "ccedil",
    "egrave", "eacute", "ecirc",  "euml",   "igrave", "iacute", "icirc", "iuml",
    "eth",    "ntilde", "ograve", "oacute", "ocirc",  "otilde", "ouml",  "divide",
    "oslash", "ugrave", "uacute", "ucirc",  "uuml",   "yacute", "thorn", "yuml"};
constexpr std::array<std::string_view, 5> kMarkupNames{"amp", "quot", "apos", "lt", "gt"};
constexpr std::string_view kMarkup = "&\"'<>";

// Of what stands between & and ;.
std::optional<std::string> character_of(std::string_view name) {
    if (const auto* found = std::ranges::find(kMarkupNames, name); found != kMarkupNames.end()) {
        return std::string(1, kMarkup[found - kMarkupNames.begin()]);
    }
    std::uint32_t code = 0;
    if (const auto* found = std::ranges::find(kLetters, name); found != kLetters.end()) {
        code = kFirstLetter + (found - kLetters.begin());
    } else if (name.starts_with("#x")) {
        std::from_chars(name.begin() + 2, name.end(), code, 16);
    } else if (name.starts_with('#')) {
        std::from_chars(name.begin() + 1, name.end(), code);
    }
    const auto byte = [&](int shift) { return static_cast<char>(code >> shift); };
    return code == 0 ? std::nullopt
                     : to_utf8(std::string{byte(24), byte(16), byte(8), byte(0)}, "UTF-32BE");
}

// An ampersand that starts no entity stands for itself, as in the Topology Zoo's "AT&T".
std::string without_entities(std::string_view text) {
    std::string plain;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const std::size_t length =
            text[i] == '&' ? text.substr(i, kMaxEntityBytes).find(';') : std::string_view::npos;
        const auto character = length == std::string_view::npos
                                   ? std::nullopt
                                   : character_of(text.substr(i + 1, length - 1));
        plain += character.value_or(std::string(1, text[i]));
        i += character ? length : 0;
    }
    return plain;
}

class GmlParser {
public:
    GmlParser(std::string_view text, const std::filesystem::path& file)
        : rest_(text), file_(file), tree_(file) {}

    Element parse() && {
        for (std::string_view token = next(); !token.empty(); token = next()) {
            if (token == "]" && tree_.depth() > 0) {
                tree_.close();
            } else if (std::isalpha(static_cast<unsigned char>(token[0])) != 0 || token[0] == '_') {
                read_value(token);
            } else if (tree_.depth() == 0 && tree_.innermost().children.empty()) {
                throw Error(file_, line_,
                            "neither GraphML, nor GML, nor JSON starts with " + quote(token));
            } else {
                fail(line_, "expected a key, not " + quote(token));
            }
        }
        if (tree_.depth() > 0) {
            fail(line_, fmt::format("the file ends inside the {} of line {}",
                                    quote(tree_.innermost().key), tree_.innermost().line));
        }
        return std::move(tree_.innermost());
    }

private:
    [[noreturn]] void fail(std::uint32_t line, const std::string& cause) const {
        throw Error(file_, line, "not valid GML: " + cause);
    }

    std::string_view take(std::size_t size) {
        const std::string_view taken = rest_.substr(0, size);
        rest_.remove_prefix(taken.size());
        line_ += std::ranges::count(taken, '\n');
        return taken;
    }

    // Empty at the end of the file.
    std::string_view next() {
        take(rest_.find_first_not_of(" \t\n"));
        while (rest_.starts_with('#')) {
            take(rest_.find('\n'));
            take(rest_.find_first_not_of(" \t\n"));
        }
        if (!rest_.starts_with('"')) {
            return take(std::max<std::size_t>(rest_.find_first_of(" \t\n[]\""), 1));
        }
        const std::size_t end = rest_.find('"', 1);
        if (end == std::string_view::npos) {
            fail(line_, "a quote is never closed");
        }
        return take(end + 1);
    }

    void read_value(std::string_view key) {
        const std::uint32_t line = line_;
        const std::string_view token = next();
        if (token.empty() || token == "]") {
            fail(line, quote(key) + " has no value");
        }
        if (token == "[") {
            tree_.open(std::string(key), line);
        } else if (token.starts_with('"')) {
            tree_.add(std::string(key), without_entities(token.substr(1, token.size() - 2)), line);
        } else {
            tree_.add(std::string(key), token, line);
        }
    }

    std::string_view rest_;
    std::uint32_t line_ = 1;
    const std::filesystem::path& file_;
    TreeBuilder tree_;
};

// GML spells a list by repeating its key, so only a key that is read must stand alone.
void require_single(const Element& element, std::initializer_list<std::string_view> alternatives,
                    const std::filesystem::path& file) {
    const Element* first = element.find(alternatives);
    for (const Element& child : element.children) {
        if (first != nullptr && child.key == first->key && !child.text.empty() &&
            child.text != first->text) {
            fail_as_repeated(file, *first, child);
        }
    }
}

void require_single_in_edge(const Element& edge, const std::filesystem::path& file) {
    require_single(edge, {"source"}, file);
    require_single(edge, {"target"}, file);
    require_single(edge, {"metric", "weight", "cost"}, file);
    require_single(edge, {"capacity", "bandwidth"}, file);
    require_single(edge, {"delay", "latency"}, file);
}

}  // namespace

Graph parse_gml(std::string text, const std::filesystem::path& file) {
    Graph graph;
    if (!is_utf8(text)) {
        text = to_utf8(text, "ISO-8859-1").value();
        graph.assumptions.emplace_back("the file is not UTF-8: read as ISO 8859-1, as GML has it");
    }
    Element root = GmlParser(text, file).parse();
    const auto is_graph = [](const Element& element) {
        return equals_folded(element.key, "graph");
    };
    const auto found = std::ranges::find_if(root.children, is_graph);
    if (found == root.children.end()) {
        throw Error(file, 1, "neither GraphML, nor node-link JSON, nor GML with a `graph`");
    }
    if (const auto second = std::find_if(found + 1, root.children.end(), is_graph);
        second != root.children.end()) {
        throw Error(file, second->line, "a second graph starts here; the file must hold one");
    }
    const Element* directed = found->find({"directed"});
    graph.directed = directed != nullptr && directed->text == "1";
    for (Element& child : found->children) {
        if (equals_folded(child.key, "node")) {
            require_single(child, {"id"}, file);
            graph.nodes.push_back(std::move(child));
        } else if (equals_folded(child.key, "edge")) {
            require_single_in_edge(child, file);
            graph.edges.push_back(std::move(child));
        }
    }
    return graph;
}

}  // namespace braid::config::graphs
