#include "control/config/yaml_parser.hpp"

#include <new>

#include <fmt/core.h>

#include "control/config/error.hpp"
#include "control/config/value.hpp"

namespace braid::config {

YamlParser::YamlParser(const YamlText& text, const std::filesystem::path& file)
    : text_(text), file_(file) {
    if (yaml_parser_initialize(&parser_) == 0) {
        throw std::bad_alloc();
    }
    const std::string_view input = text.disguised();
    yaml_parser_set_input_string(&parser_, reinterpret_cast<const unsigned char*>(input.data()),
                                 input.size());
}

YamlParser::~YamlParser() {
    yaml_event_delete(&event_);
    yaml_parser_delete(&parser_);
}

const yaml_event_t& YamlParser::next(std::optional<std::size_t> open_bracket) {
    yaml_event_delete(&event_);
    if (yaml_parser_parse(&parser_, &event_) != 0) {
        return event_;
    }
    if (parser_.error == YAML_MEMORY_ERROR) {
        throw std::bad_alloc();
    }
    const std::string_view context = parser_.context != nullptr ? parser_.context : "";
    const std::string_view problem = parser_.problem;
    if (context.ends_with("quoted scalar") && problem.starts_with("found unexpected")) {
        throw Error(file_, text_.open_quote().value_or(parser_.context_mark.line + 1),
                    "not valid YAML: a quote is never closed");
    }
    if (context.ends_with("simple key")) {  // which libyaml finds out only on some later line
        fail(parser_.context_mark, "expected a key, a colon and a space", open_bracket);
    }
    fail(parser_.problem_mark, problem, open_bracket);
}

void YamlParser::fail(const yaml_mark_t& mark, std::string_view problem,
                      std::optional<std::size_t> open_bracket) const {
    const std::size_t line = mark.line + 1;
    std::string cause = fmt::format("not valid YAML: {}", problem);
    // libyaml counts characters, and each is a byte.
    const std::string_view input = text_.disguised();
    const std::string_view rest = input.substr(std::min(mark.index, input.size()));
    std::string shown;
    text_.reveal(rest.substr(0, rest.find('\n')), shown);
    if (!shown.empty()) {
        cause += " at " + quote(shown);
    }
    if (const auto open_quote = text_.open_quote(); open_quote && *open_quote < line) {
        cause += fmt::format(" (after the quote left open on line {})", *open_quote);
    } else if (open_bracket) {
        cause += fmt::format(" (in the bracket opened on line {})", *open_bracket);
    }
    if (rest.starts_with(':') && input.substr(0, mark.index).ends_with(':')) {
        cause += "; an address that ends in :: needs quotes";
    } else if (!open_bracket &&
               (problem.ends_with("expected key") || problem.starts_with("mapping values"))) {
        cause += "; check the indentation and the colons of this line and the one above";
    }
    throw Error(file_, line, cause);
}

}  // namespace braid::config
