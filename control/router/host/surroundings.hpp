#pragma once

#include "control/router/forwarding/route_table.hpp"
#include "control/router/host/interfaces.hpp"

namespace braid::router {

// What the control thread's part of the host stack works with.
struct HostSurroundings {
    const config::RouterConfig& config;
    const Interfaces& interfaces;
    runtime::Dataplane& dataplane;
    RouteTable& routes;

    host::Channel& channel() const { return dataplane.channel(host::Lane::control); }
};

}  // namespace braid::router
