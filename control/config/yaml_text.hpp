#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace braid::config {

// A file's text, made fit for libyaml. That reads YAML 1.1, and so would refuse `{prefix: ::/0}`,
// `{via:}`, `&a.b`, `%YAML 1.3` and a comment in a legacy code page. Each byte that it would
// stumble over is disguised as a few letters or respelled, which leaves plain ASCII.
class YamlText {
public:
    // Throws Error for what libyaml would misread or blame on another line: an indenting tab, or a
    // no-break space.
    YamlText(std::string text, const std::filesystem::path& file);

    std::string_view disguised() const { return text_; }
    // Appends a piece of that, or a scalar read from it, as the file has it.
    void reveal(std::string_view piece, std::string& to) const;

    // The first line that leaves a quote open, which is the likely cause of any later syntax error.
    std::optional<std::size_t> open_quote() const { return open_quote_; }

private:
    class Screen;

    std::string text_;
    bool has_disguises_ = false;
    std::optional<std::size_t> open_quote_;
};

}  // namespace braid::config
