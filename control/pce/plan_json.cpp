#include "control/pce/plan_json.hpp"

#include <algorithm>
#include <set>

#include <nlohmann/json.hpp>

#include "control/config/topology_json.hpp"
#include "control/pce/compute/sids.hpp"
#include "control/pce/compute/task.hpp"

namespace braid::pce {
namespace {

using config::or_null;
using Json = nlohmann::ordered_json;

std::optional<NodeIndex> endpoint_of(const Network& network, const config::PolicyEntry& entry) {
    if (entry.demand) {
        return entry.demand->to;
    }
    for (NodeIndex index = 0; index < network.node_count(); ++index) {
        const config::Node& node = network.node(index);
        if (node.router_id == entry.candidate.endpoint ||
            std::ranges::count(node.addresses, entry.candidate.endpoint) > 0) {
            return index;
        }
    }
    return std::nullopt;
}

std::vector<Route> given_routes(const Network& network, std::optional<NodeIndex> from,
                                const std::vector<model::Path>& paths) {
    std::vector<Route> routes;
    for (const model::Path& path : paths) {
        Route& route = routes.emplace_back(Route{path});
        if (from) {
            const auto arcs = path.sids.empty() ? follow_labels(network, *from, path.labels)
                                                : follow_sids(network, *from, path.sids);
            route.arcs = arcs.value_or(std::vector<Arc>());
        }
        auto& backups = route.path.backups.emplace();
        for (const std::size_t backup : model::backups_of(path, paths)) {
            backups.push_back(paths[backup].id);
        }
    }
    return routes;
}

Json path_json(const Network& network, const Route& route, std::uint64_t bandwidth, bool reverse,
               config::Metric metric) {
    const model::Path& path = route.path;
    Json hops = Json::array();
    Json links = Json::array();
    for (const Arc arc : route.arcs) {
        if (hops.empty()) {
            hops.push_back(network.node(network.tail(arc)).name);
        }
        hops.push_back(network.node(network.head(arc)).name);
        links.push_back(network.link(arc).name);
    }
    Json opposites = Json::array();
    for (const model::OppositePath& opposite : path.opposites) {
        if (opposite.id != 0) {
            opposites.push_back(opposite.id);
        }
    }
    Json row = Json::object();
    row["id"] = path.id;
    row["weight"] = path.weight;
    row["bandwidth"] = bandwidth;
    row["backup"] = path.pure_backup;
    row["backups"] = path.backups.value_or(std::vector<model::PathId>());
    row["reverse"] = reverse;
    row["opposite"] = std::move(opposites);
    row["cost"] = route.arcs.empty() ? Json() : Json(network.cost(route.arcs, metric));
    row["labels"] = path.labels;
    row["sids"] = Json::array();
    for (const model::IpAddress& sid : path.sids) {
        row["sids"].push_back(sid.to_string());
    }
    row["hops"] = std::move(hops);
    row["links"] = std::move(links);
    if (path.color) {
        row["color"] = *path.color;
    }
    return row;
}

void add_paths(Json& paths, const Network& network, const config::PathDemand& demand,
               const std::vector<Route>& routes, bool reverse) {
    // Shares that are no whole number of bits are reserved rounded up. Those shown add up.
    std::uint64_t reserved = 0;
    for (const Route& route : routes) {
        reserved += route.bandwidth;
    }
    std::uint64_t excess = reserved - demand.bandwidth;
    excess = excess < routes.size() ? excess : 0;
    for (const Route& route : routes) {
        const std::uint64_t trimmed = excess > 0 && route.bandwidth > 0 ? 1 : 0;
        excess -= trimmed;
        paths.push_back(
            path_json(network, route, route.bandwidth - trimmed, reverse, demand.metric));
    }
}

void add_tree(Json& row, const Network& network, config::Metric metric,
              const std::vector<Arc>& arcs, const std::vector<std::uint32_t>& bits) {
    Json links = Json::array();
    Json names = Json::array();
    std::uint64_t cost = 0;
    std::set<Arc> shown;
    for (const Arc arc : arcs) {
        if (shown.insert(arc).second) {
            links.push_back(Json::array(
                {network.node(network.tail(arc)).name, network.node(network.head(arc)).name}));
            names.push_back(network.link(arc).name);
            cost += network.cost(arc, metric);
        }
    }
    std::set<std::uint32_t> sets;
    for (const std::uint32_t bit : bits) {
        sets.insert((bit - 1) / network.topology().bier.bitstring_length);
    }
    row["cost"] = cost;
    row["links"] = std::move(links);
    row["link-names"] = std::move(names);
    row["bits"] = bits;
    row["sets"] = sets;
}

}  // namespace

Json plan_row(const Network& network, const config::PolicyEntry& entry,
              const Placement* placement) {
    const model::CandidatePath& candidate = entry.candidate;
    const auto endpoint = endpoint_of(network, entry);
    const config::PathDemand demand = entry.demand.value_or(config::PathDemand());
    Placement given;
    if (placement == nullptr) {
        given.forward = given_routes(network, entry.headend, candidate.paths);
        given.reverse = given_routes(network, endpoint, candidate.reverse_paths);
        placement = &given;
    }
    Json paths = Json::array();
    add_paths(paths, network, demand, placement->forward, false);
    add_paths(paths, network, demand, placement->reverse, true);

    Json row{{"name", candidate.name},
             {"headend", network.node(entry.headend).name},
             {"endpoint", endpoint ? network.node(*endpoint).name : candidate.endpoint.to_string()},
             {"color", or_null(candidate.color)},
             {"bandwidth", demand.bandwidth}};
    if (!placement->is_placed()) {
        row["error"] = placement->error;
    }
    row["paths"] = std::move(paths);
    return row;
}

Json plan_row(const Network& network, const config::TreeEntry& entry, const Placement* placement) {
    const config::TreeDemand& demand = entry.demand;
    const model::MulticastFlow& flow = entry.tree.flow;
    Json egresses = Json::array();
    for (const NodeIndex egress : demand.egresses) {
        egresses.push_back(network.node(egress).name);
    }
    Json row{{"name", entry.tree.name},
             {"source", flow.source ? Json(flow.source->to_string()) : Json()},
             {"group", flow.group.to_string()},
             {"ingress", entry.has_ingress ? Json(network.node(demand.ingress).name) : Json()},
             {"egresses", std::move(egresses)},
             {"bandwidth", demand.bandwidth}};
    if (placement == nullptr) {
        const Flood flood =
            entry.has_ingress ? follow_bits(network, demand.ingress, entry.tree.bits) : Flood();
        add_tree(row, network, demand.metric, flood.arcs, entry.tree.bits);
        return row;
    }
    if (!placement->is_placed()) {
        row["error"] = placement->error;
    }
    add_tree(row, network, demand.metric, placement->tree, placement->bits);
    return row;
}

Json network_json(const Network& network, const Ledger& ledger) {
    Json topology = config::topology_json(network.topology());
    Arc arc = 0;
    for (Json& link : topology["links"]) {
        link["reserved"] = Json::array({ledger[arc], ledger[opposite(arc)]});
        arc += 2;
    }
    return topology;
}

}  // namespace braid::pce
