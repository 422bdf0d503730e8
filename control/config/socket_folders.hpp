#pragma once

#include <filesystem>
#include <vector>

namespace braid::config {

// Where API sockets live unless a file says otherwise: $XDG_RUNTIME_DIR/braid if that variable is
// set, then /run/braid. A daemon takes the first; braidctl looks in each.
std::vector<std::filesystem::path> socket_folders();

}  // namespace braid::config
