#include "control/router/routes.hpp"

namespace braid::router {
namespace {

void insert(tables::Tables& tables, const model::IpAddress& address, unsigned length,
            tables::TargetId target) {
    (address.is_ipv4() ? tables.ipv4_routes : tables.ipv6_routes)
        .insert(address.bytes(), length, target);
}

}  // namespace

std::vector<tables::TargetId> publish_routes(const config::RouterConfig& config,
                                             tables::Tables& tables, NextHops& next_hops,
                                             PolicyTable& policies) {
    // Without these, a packet for the router would follow a default route out again.
    insert(tables, config.router_id, config.router_id.bit_count(), tables::kLocalAddress);
    for (const config::Port& port : config.ports) {
        for (const model::Prefix& own : port.addresses) {
            insert(tables, own.address, own.address.bit_count(), tables::kLocalAddress);
        }
    }

    std::vector<tables::TargetId> targets;
    targets.reserve(config.routes.size());
    for (const config::Route& route : config.routes) {
        targets.push_back(route.policy ? policies.steer(*route.policy, route.via)
                                       : next_hops.target_for(route.via));
        insert(tables, route.prefix.address, route.prefix.length, targets.back());
    }
    return targets;
}

tables::TargetId route_to(const model::IpAddress& address, const tables::Tables& tables) {
    return (address.is_ipv4() ? tables.ipv4_routes : tables.ipv6_routes)
        .reader()
        .lookup(address.bytes().data());
}

}  // namespace braid::router
