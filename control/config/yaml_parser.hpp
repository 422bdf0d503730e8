#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include <yaml.h>

#include "control/config/yaml_text.hpp"

namespace braid::config {

// libyaml's events, and its faults in the file's own terms.
class YamlParser {
public:
    YamlParser(const YamlText& text, const std::filesystem::path& file);
    ~YamlParser();
    YamlParser(const YamlParser&) = delete;
    YamlParser& operator=(const YamlParser&) = delete;

    // Valid until the next call. Throws Error, which names `open_bracket`: the line on which the
    // innermost unfinished [ or { began.
    const yaml_event_t& next(std::optional<std::size_t> open_bracket);

    [[noreturn]] void fail(const yaml_mark_t& mark, std::string_view problem,
                           std::optional<std::size_t> open_bracket = {}) const;

private:
    const YamlText& text_;
    const std::filesystem::path& file_;
    yaml_parser_t parser_{};
    yaml_event_t event_{};
};

}  // namespace braid::config
