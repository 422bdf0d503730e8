#pragma once

#include <vector>

#include "control/config/registry.hpp"
#include "control/config/router_config.hpp"

// The sections of a router's file that describe its machine and its links.
namespace braid::config {

Dataplane read_dataplane(const Value& section);
ControlRates read_control_rates(const Value& section);
// Sets `ports` and `interfaces`, and declares the latter.
void read_ports(const Value& section, Names& interfaces, RouterConfig& config);
Neighbors read_neighbors(const Value& section, const std::vector<Interface>& interfaces,
                         const Names& interface_names, Names& names);

}  // namespace braid::config
