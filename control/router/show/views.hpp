#pragma once

#include <nlohmann/json_fwd.hpp>

#include "control/api/routes.hpp"
#include "control/api/start_time.hpp"
#include "control/config/router_config.hpp"
#include "control/router/forwarding.hpp"
#include "control/router/host/host_stack.hpp"
#include "control/router/liveness/probes.hpp"
#include "control/router/pcc/client.hpp"
#include "dataplane/runtime/dataplane.hpp"

namespace braid::router {

// The answers of the router's API.
struct Views {
    using Json = nlohmann::ordered_json;

    // With liveness, so that what is shown next is what the workers do.
    void catch_up() const;

    Json port(tables::PortId id) const;
    Json ports() const;
    Json counters() const;
    Json neighbors() const;
    Json bfd() const;
    Json groups() const;
    Json sids() const;
    void routes(const api::AddRow& add_row) const;
    Json labels() const;
    void policies(const api::AddRow& add_row) const;
    Json multicast() const;
    Json associations() const;

    const config::RouterConfig& config;
    const runtime::Dataplane& dataplane;
    Forwarding& forwarding;
    const PcepClient& pcep;
    const Interfaces& interfaces;
    const HostStack& host;
    const Probes& probes;
    const api::StartTime start_time{};
};

}  // namespace braid::router
