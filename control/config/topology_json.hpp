#pragma once

#include <nlohmann/json_fwd.hpp>

#include "control/config/pce_config.hpp"

namespace braid::config {

// {"nodes", "links", "bier"}, under the keys of the file; what it omits is null.
nlohmann::ordered_json topology_json(const Topology& topology);

}  // namespace braid::config
