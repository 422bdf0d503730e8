#pragma once

#include <nlohmann/json_fwd.hpp>

#include "control/api/routes.hpp"
#include "control/api/start_time.hpp"
#include "control/config/router_config.hpp"
#include "control/router/forwarding/forwarding.hpp"
#include "control/router/host_stack/host_stack.hpp"
#include "control/router/liveness/probes.hpp"
#include "control/router/pcc/client.hpp"
#include "dataplane/runtime/dataplane.hpp"

namespace braid::router {

class RouteIndex;

// What the router's API answers from, and its short answers.
struct Views {
    using Json = nlohmann::ordered_json;

    // With liveness, so that what is shown next is what the workers do.
    void catch_up() const;

    // Empty for one that has been removed.
    std::string_view neighbor_name(tables::NeighborId id) const;

    Json port(tables::PortId id) const;
    Json ports() const;
    Json counters() const;
    Json sids() const;

    const config::RouterConfig& config;
    const runtime::Dataplane& dataplane;
    Forwarding& forwarding;
    const PcepClient& pcep;
    const Interfaces& interfaces;
    const HostStack& host;
    const Probes& probes;
    const api::StartTime start_time{};
    mutable std::weak_ptr<RouteIndex> route_index{};
};

}  // namespace braid::router
