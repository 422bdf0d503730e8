#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace braid::config {

// Refuses what yaml-cpp would misread, blame on another line or take long over: an indenting tab,
// a no-break space, a flood of brackets. Tabs that indent nothing become spaces. Returns the
// first line that leaves a quote open, which is the likely cause of any later syntax error.
std::optional<std::size_t> screen_lines(std::string& text, const std::filesystem::path& file);

}  // namespace braid::config
