#include "control/config/socket_folders.hpp"

#include <cstdlib>

namespace braid::config {

std::vector<std::filesystem::path> socket_folders() {
    const std::filesystem::path system = "/run/braid";
    // The XDG base directory specification has a relative path ignored.
    const char* runtime = std::getenv("XDG_RUNTIME_DIR");
    if (runtime == nullptr || runtime[0] != '/') {
        return {system};
    }
    return {std::filesystem::path(runtime) / "braid", system};
}

}  // namespace braid::config
