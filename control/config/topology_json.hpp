#pragma once

#include <nlohmann/json_fwd.hpp>

#include "control/config/topology.hpp"

namespace braid::config {

// {"nodes", "links", "bier", "assumptions"}, under the keys of the file; what is absent is null.
nlohmann::ordered_json topology_json(const Topology& topology);
// Its parts.
nlohmann::ordered_json node_json(const Node& node);
nlohmann::ordered_json link_json(const Topology& topology, const Link& link);
nlohmann::ordered_json bier_json(const BierDomain& bier);

}  // namespace braid::config
