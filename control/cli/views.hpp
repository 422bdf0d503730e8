#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json_fwd.hpp>

namespace braid::cli {

// What `show` takes; each is also a route under /v1/.
std::vector<std::string> view_names();

// The daemon's answer for that view, as tables for people.
std::string render_tree(std::string_view view, const nlohmann::ordered_json& answer);
// The same from its text; nothing if that is not JSON.
std::optional<std::string> render(std::string_view view, std::string_view answer);

}  // namespace braid::cli
