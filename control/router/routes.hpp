#pragma once

#include <vector>

#include "control/config/router_config.hpp"
#include "control/router/next_hops.hpp"
#include "control/router/policy_table.hpp"

namespace braid::router {

// Publishes the router's own addresses and its routes. Returns each route's target.
std::vector<tables::TargetId> publish_routes(const config::RouterConfig& config,
                                             tables::Tables& tables, NextHops& next_hops,
                                             PolicyTable& policies);

// The target that a packet for `address` would get.
tables::TargetId route_to(const model::IpAddress& address, const tables::Tables& tables);

}  // namespace braid::router
