#pragma once

#include "control/config/graphs/import.hpp"
#include "control/config/pce_config.hpp"
#include "control/config/value.hpp"

namespace braid::config {

// What `topology` gives besides the topology itself.
struct TopologyExtras {
    std::vector<graphs::Traffic> demands;
    std::optional<Value> demand_settings;  // present if they are to become policies
    bool has_bitstring_length = false;
};

// Sets `topology` and `written`, from the section and from the file that it may name.
TopologyExtras read_topology_section(const Value& value, PceConfig& config);

}  // namespace braid::config
