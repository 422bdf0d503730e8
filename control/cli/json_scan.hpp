#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

// Passes over a daemon's compact JSON that build no tree: for a full router's lists, a tree takes
// seconds and gigabytes.
namespace braid::cli {

// As dump(2) would print it. Nothing if the text is not one whole object or array.
std::optional<std::string> indented(std::string_view json);

// `visit` gets the text of each object in an array.
void for_each_row(std::string_view array, const std::function<void(std::string_view)>& visit);

}  // namespace braid::cli
