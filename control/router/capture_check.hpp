#pragma once

#include <filesystem>

#include "control/config/router_config.hpp"

namespace braid::router {

// Reads the captures that the ports of `file` replay, without DPDK. A bad one, or one that a port
// would overwrite, is bad input, so it throws config::Error. A file may be checked before its
// captures are made: `may_be_absent`.
void check_captures(const config::RouterConfig& config, const std::filesystem::path& file,
                    bool may_be_absent);

}  // namespace braid::router
