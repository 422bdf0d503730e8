#pragma once

#include "control/api/change_counts.hpp"
#include "control/config/router_change.hpp"
#include "control/router/forwarding/forwarding.hpp"
#include "control/router/host_stack/host_stack.hpp"
#include "control/router/liveness/probes.hpp"
#include "control/router/pcc/joins.hpp"

namespace braid::router {

// Takes a running router from one configuration to the next. All is checked before anything is
// touched, and the new is published before the old is withdrawn.
struct Reconfigurer {
    // Throws config::Conflict, having changed nothing.
    api::ChangeCounts change(config::RouterChange change) const;

    config::RouterConfig& config;
    runtime::Dataplane& dataplane;
    const Interfaces& interfaces;
    Probes& probes;
    Forwarding& forwarding;
    PcepClient& pcep;
    Joins& joins;
    HostStack& host;

private:
    void check_neighbors(const config::Neighbors& next) const;
    void start_queriers(const config::RouterConfig& next) const;
    void follow_joins(const config::RouterConfig& old, api::ChangeCounts& counts) const;
    void switch_ports(const config::RouterConfig& old, bool to_enabled) const;
};

}  // namespace braid::router
