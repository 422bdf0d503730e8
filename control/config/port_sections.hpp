#pragma once

#include <vector>

#include "control/config/registry.hpp"
#include "control/config/router_config.hpp"

// The sections of a router's file that describe its machine and its links.
namespace braid::config {

Dataplane read_dataplane(const Value& section);
std::vector<Port> read_ports(const Value& section, Names& names);
std::vector<Neighbor> read_neighbors(const Value& section, const std::vector<Port>& ports,
                                     const Names& port_names, Names& names);

}  // namespace braid::config
