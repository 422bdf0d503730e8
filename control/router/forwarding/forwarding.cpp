#include "control/router/forwarding/forwarding.hpp"

#include <algorithm>

namespace braid::router {
namespace {

using config::Adjacency;
// The addresses that a sub-domain's adjacencies are routed to, each with the longest route to it.
using RoutedTo = std::map<model::IpAddress, const config::Route*>;

RoutedTo routed_addresses(const config::SubDomain& domain) {
    RoutedTo addresses;
    for (const Adjacency& adjacency : domain.adjacencies) {
        if (const auto* routed = std::get_if<Adjacency::Routed>(&adjacency.kind);
            routed != nullptr && std::holds_alternative<model::IpAddress>(routed->to)) {
            addresses.emplace(std::get<model::IpAddress>(routed->to), nullptr);
        }
    }
    return addresses;
}

// Returns whether any of the routes leads to any of them.
bool match_routes(RoutedTo& addresses, std::span<const config::Route> routes) {
    bool has_match = false;
    for (const config::Route& route : routes.first(addresses.empty() ? 0 : routes.size())) {
        for (auto within = addresses.lower_bound(route.prefix.address);
             within != addresses.end() && route.prefix.contains(within->first); ++within) {
            const config::Route*& best = within->second;
            best = best == nullptr || route.prefix.length > best->prefix.length ? &route : best;
            has_match = true;
        }
    }
    return has_match;
}

bool starts_with_label(const Adjacency& adjacency) {
    const auto* routed = std::get_if<Adjacency::Routed>(&adjacency.kind);
    return (routed != nullptr && !std::holds_alternative<model::IpAddress>(routed->to)) ||
           (adjacency.backup && adjacency.backup->via.empty());
}

// Rebuilding it publishes each of its trees again.
bool is_affected_by(const TableEdits& edits, const config::SubDomain& domain) {
    RoutedTo addresses = routed_addresses(domain);
    const bool has_other_labels = !edits.new_labels.empty() || !edits.removed_labels.empty();
    return edits.sub_domains.contains(domain.id) ||
           (has_other_labels && std::ranges::any_of(domain.adjacencies, starts_with_label)) ||
           (edits.has_other_addresses && !addresses.empty()) ||
           match_routes(addresses, edits.new_routes) || match_routes(addresses, edits.old_routes);
}

}  // namespace

Forwarding::Forwarding(const config::RouterConfig& config, tables::Tables& tables, Prober* prober)
    : config_(config),
      tables_(tables),
      next_hops_(config, tables, prober),
      routes_(tables),
      policies_({tables, routes_, next_hops_}, changed_),
      trees_(tables, next_hops_, changed_) {
    routes_.load(config, with_targets(config.routes));
    for (const config::SubDomain& domain : config.bier) {
        rebuild(domain);
    }
}

tables::TargetId Forwarding::target_of(const config::Route& route, Payload payload) {
    return route.policy ? policies_.steer(*route.policy, payload, route.via)
                        : next_hops_.target_for(route.via);
}

void Forwarding::release(const config::Route& route, Payload payload) {
    if (route.policy) {
        policies_.unsteer(*route.policy, payload, route.via);
    }
}

std::vector<RouteTable::Route> Forwarding::with_targets(const std::vector<config::Route>& routes) {
    std::vector<RouteTable::Route> targeted;
    targeted.reserve(routes.size());
    for (const config::Route& route : routes) {
        targeted.push_back({route.prefix, target_of(route, payload_of(route.prefix.address))});
    }
    policies_.match_steerings();
    return targeted;
}

void Forwarding::rebuild(const config::SubDomain& domain) {
    std::vector<config::Route> tunnels;
    RoutedTo addresses = routed_addresses(domain);
    match_routes(addresses, config_.routes);
    trees_.set_sub_domain(domain, [&](const model::IpAddress& address) {
        const config::Route* best = addresses.at(address);
        return best != nullptr ? target_of(tunnels.emplace_back(*best), Payload::labelled)
                               : tables::kNoRoute;
    });
    for (const config::Route& old : tunnels_[domain.id]) {
        release(old, Payload::labelled);
    }
    tunnels_[domain.id] = std::move(tunnels);
}

void Forwarding::change(const TableEdits& edits, const std::function<void()>& put_lsps,
                        const std::function<void()>& remove_lsps) {
    policies_.note_liveness(next_hops_.read_liveness());  // of the new neighbors too
    std::set<model::Label> new_labels;
    for (const config::LabelEntry& label : edits.new_labels) {
        next_hops_.set_label(label);
        new_labels.insert(label.in);
    }
    if (edits.has_other_addresses) {
        next_hops_.index_neighbors();
    }
    const bool has_other_ipv6_routes =
        std::ranges::any_of(edits.new_routes, NextHops::may_start_srv6_paths) ||
        std::ranges::any_of(edits.old_routes, NextHops::may_start_srv6_paths);
    if (has_other_ipv6_routes) {
        next_hops_.index_routes();
    }
    std::vector<RouteTable::Route> routes = with_targets(edits.new_routes);
    policies_.begin_handover();
    put_lsps();
    renew_paths(new_labels, edits.has_other_addresses || has_other_ipv6_routes,
                edits.has_other_defaults);
    policies_.hand_over_sids();
    routes_.update(std::move(routes), edits.removed_routes);

    for (const model::Label label : edits.removed_labels) {
        next_hops_.forget_label(label);
    }
    for (const config::SubDomain& domain : config_.bier) {
        if (is_affected_by(edits, domain)) {
            rebuild(domain);
        }
    }
    for (const config::Route& route : edits.old_routes) {
        release(route, payload_of(route.prefix.address));
    }
    // A burst that has found an old route or label is yet to read the policy behind it.
    tables_.reclaimer.await_workers();
    remove_lsps();
    policies_.end_handover();
    renew_paths(edits.removed_labels, false, false);
    if (!edits.removed_neighbors.empty()) {
        next_hops_.forget_neighbors(edits.removed_neighbors);
    }
    trees_.follow_liveness();
}

void Forwarding::renew_paths(const std::set<model::Label>& labels, bool by_address, bool all) {
    if (labels.empty() && !by_address && !all) {
        return;
    }
    const auto is_affected = [&](const model::Path& path) {
        return (by_address && (path.neighbor || !path.sids.empty())) ||
               std::ranges::any_of(path.labels, [&](auto label) { return labels.contains(label); });
    };
    policies_.renew([&](const model::CandidatePath& candidate) {
        return all || std::ranges::any_of(candidate.paths, is_affected);
    });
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

void Forwarding::install_admitted(LspId id, model::Lsp lsp) {
    if (auto* tree = std::get_if<model::Tree>(&lsp)) {
        trees_.install_admitted(id, std::move(*tree));
    } else {
        policies_.install_admitted(id, std::get<model::CandidatePath>(lsp));
    }
    changed_.erase(id);
    observer_(id);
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
    if (std::ranges::any_of(tunnels_, [](const auto& each) { return !each.second.empty(); })) {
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
