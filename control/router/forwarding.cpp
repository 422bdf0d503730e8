#include "control/router/forwarding.hpp"

#include <algorithm>

namespace braid::router {
namespace {

bool has_routed_adjacency(const config::SubDomain& domain) {
    return std::ranges::any_of(domain.adjacencies, [](const config::Adjacency& adjacency) {
        return std::holds_alternative<config::Adjacency::Routed>(adjacency.kind);
    });
}

}  // namespace

Forwarding::Forwarding(const config::RouterConfig& config, tables::Tables& tables, Prober* prober)
    : tables_(tables),
      next_hops_(config, tables, prober),
      routes_(tables),
      policies_({tables, routes_, next_hops_}, changed_),
      route_targets_(load_routes(config)),
      trees_(
          config, tables, next_hops_,
          [&](const model::IpAddress& address) { return tunnel_to(address, config); }, changed_),
      trees_may_ride_on_policies_(std::ranges::any_of(config.bier, has_routed_adjacency)) {}

tables::TargetId Forwarding::target_of(const config::Route& route, Payload payload) {
    return route.policy ? policies_.steer(*route.policy, payload, route.via)
                        : next_hops_.target_for(route.via);
}

std::vector<tables::TargetId> Forwarding::load_routes(const config::RouterConfig& config) {
    std::vector<tables::TargetId> targets;
    std::vector<RouteTable::Route> routes;
    targets.reserve(config.routes.size());
    routes.reserve(config.routes.size());
    for (const config::Route& route : config.routes) {
        targets.push_back(target_of(route, payload_of(route.prefix.address)));
        routes.push_back({route.prefix, targets.back()});
    }
    routes_.load(config, std::move(routes));
    return targets;
}

tables::TargetId Forwarding::tunnel_to(const model::IpAddress& address,
                                       const config::RouterConfig& config) {
    const config::Route* best = nullptr;
    for (const config::Route& route : config.routes) {
        if ((best == nullptr || route.prefix.length > best->prefix.length) &&
            route.prefix.contains(address)) {
            best = &route;
        }
    }
    return best != nullptr ? target_of(*best, Payload::labelled) : tables::kNoRoute;
}

std::optional<model::Refusal> Forwarding::install(LspId id, model::Lsp lsp) {
    auto* tree = std::get_if<model::Tree>(&lsp);
    if (auto refusal = tree != nullptr ? trees_.install(id, std::move(*tree))
                                       : policies_.install(
                                             id, std::get<model::CandidatePath>(std::move(lsp)))) {
        return refusal;
    }
    // The ID may have stood for the other kind until now.
    if (tree != nullptr) {
        policies_.remove(id);
    } else {
        trees_.remove(id);
    }
    changed_.erase(id);
    observer_(id);
    return std::nullopt;
}

void Forwarding::remove(LspId id) {
    policies_.remove(id);
    trees_.remove(id);
    changed_.erase(id);
    observer_(id);
}

model::Lsp Forwarding::lsp(LspId id) const {
    if (const auto tree = trees_.trees().find(id); tree != trees_.trees().end()) {
        return tree->second.tree;
    }
    return policies_.at(id).lsp();
}

model::LspStatus Forwarding::status(LspId id) const {
    if (const auto tree = trees_.trees().find(id); tree != trees_.trees().end()) {
        return {tree->second.is_up ? model::OperationalState::active
                                   : model::OperationalState::down};
    }
    return policies_.at(id).status();
}

std::vector<LspId> Forwarding::take_changed() {
    if (trees_may_ride_on_policies_) {
        trees_.follow_liveness();
    }
    std::vector<LspId> ids(changed_.begin(), changed_.end());
    changed_.clear();
    std::ranges::for_each(ids, std::cref(observer_));
    return ids;
}

void Forwarding::follow_liveness() {
    if (const NeighborFilter changed = next_hops_.read_liveness(); changed != 0) {
        policies_.note_liveness(changed);
        catch_up();
    }
}

void Forwarding::catch_up() {
    policies_.catch_up();
    trees_.follow_liveness();
}

}  // namespace braid::router
