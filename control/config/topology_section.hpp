#pragma once

#include "control/config/pce_config.hpp"
#include "control/config/registry.hpp"

namespace braid::config {

// Reads a PCE's `topology`, and declares its nodes in `nodes`.
Topology read_topology(const Value& section, Names& nodes);

}  // namespace braid::config
