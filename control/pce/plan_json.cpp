#include "control/pce/plan_json.hpp"

#include <algorithm>
#include <set>

#include <nlohmann/json.hpp>

#include "control/api/model_fields.hpp"
#include "control/config/topology_json.hpp"
#include "control/pce/compute/labels.hpp"
#include "control/pce/compute/sids.hpp"
#include "control/pce/compute/task.hpp"
#include "control/pce/compute/trees/flood.hpp"

namespace braid::pce {
namespace {

using api::JsonText;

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

api::Json reserved_on(LinkIndex link, const Ledger& ledger) {
    const Arc forward = 2 * link;
    return api::Json::array({ledger[forward], ledger[opposite(forward)]});
}

void put_link_names(JsonText& json, const char* key, const Network& network,
                    const std::vector<Arc>& arcs) {
    json.key(key).array([&] {
        for (const Arc arc : arcs) {
            json.add(network.link(arc).name);
        }
    });
}

void put_route(JsonText& json, const Network& network, const Route& route, std::uint64_t bandwidth,
               bool reverse, config::Metric metric) {
    const model::Path& path = route.path;
    json.put("id", path.id);
    json.put("weight", path.weight);
    json.put("bandwidth", bandwidth);
    json.put("backup", path.pure_backup);
    json.put("backups", path.backups.value_or(std::vector<model::PathId>()));
    json.put("reverse", reverse);
    json.key("opposite").array([&] {
        for (const model::OppositePath& opposite : path.opposites) {
            if (opposite.id != 0) {
                json.add(opposite.id);
            }
        }
    });
    json.put("cost",
             route.arcs.empty() ? std::nullopt : std::optional(network.cost(route.arcs, metric)));
    json.put("labels", path.labels);
    json.put("sids", path.sids);
    json.key("hops").array([&] {
        if (!route.arcs.empty()) {
            json.add(network.node(network.tail(route.arcs.front())).name);
        }
        for (const Arc arc : route.arcs) {
            json.add(network.node(network.head(arc)).name);
        }
    });
    put_link_names(json, "links", network, route.arcs);
    if (path.color) {
        json.put("color", *path.color);
    }
}

void write_routes(JsonText& json, const Network& network, const config::PathDemand& demand,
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
        json.object([&] {
            put_route(json, network, route, route.bandwidth - trimmed, reverse, demand.metric);
        });
    }
}

void put_arcs_and_bits(JsonText& json, const Network& network, config::Metric metric,
                       const std::vector<Arc>& crossed, const std::vector<std::uint32_t>& bits) {
    std::vector<Arc> arcs;  // several sets may cross one
    std::set<Arc> seen;
    std::ranges::copy_if(crossed, std::back_inserter(arcs),
                         [&seen](Arc arc) { return seen.insert(arc).second; });
    std::set<std::uint32_t> sets;
    for (const std::uint32_t bit : bits) {
        sets.insert(model::set_of_bit(bit, network.topology().bier.bitstring_length));
    }
    json.put("cost", network.cost(arcs, metric));
    json.key("links").array([&] {
        for (const Arc arc : arcs) {
            json.array([&] {
                json.add(network.node(network.tail(arc)).name);
                json.add(network.node(network.head(arc)).name);
            });
        }
    });
    put_link_names(json, "link-names", network, arcs);
    json.put("bits", bits);
    json.put("sets", std::vector(sets.begin(), sets.end()));
}

}  // namespace

void put_plan_row(JsonText& json, const Network& network, const config::PolicyEntry& entry,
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
    json.put("name", candidate.name);
    json.put("headend", network.node(entry.headend).name);
    json.put("endpoint", endpoint ? network.node(*endpoint).name : candidate.endpoint.to_string());
    json.put("color", candidate.color);
    json.put("bandwidth", demand.bandwidth);
    if (!placement->is_placed()) {
        json.put("error", placement->error);
    }
    json.key("paths").array([&] {
        write_routes(json, network, demand, placement->forward, false);
        write_routes(json, network, demand, placement->reverse, true);
    });
}

void put_plan_row(JsonText& json, const Network& network, const config::TreeEntry& entry,
                  const Placement* placement) {
    const config::TreeDemand& demand = entry.demand;
    json.put("name", entry.tree.name);
    api::put_flow(json, entry.tree.flow);
    api::put_or_null(json, "ingress", entry.has_ingress ? network.node(demand.ingress).name : "");
    json.key("egresses").array([&] {
        for (const NodeIndex egress : demand.egresses) {
            json.add(network.node(egress).name);
        }
    });
    json.put("bandwidth", demand.bandwidth);
    if (placement == nullptr) {
        const Flood flood =
            entry.has_ingress ? follow_bits(network, demand.ingress, entry.tree.bits) : Flood();
        return put_arcs_and_bits(json, network, demand.metric, flood.arcs, entry.tree.bits);
    }
    if (!placement->is_placed()) {
        json.put("error", placement->error);
    }
    put_arcs_and_bits(json, network, demand.metric, placement->tree, placement->bits);
}

api::Json loaded_link_json(const Network& network, const Ledger& ledger, LinkIndex link) {
    api::Json json = config::link_json(network.topology(), network.topology().links[link]);
    json["reserved"] = reserved_on(link, ledger);
    return json;
}

api::Json network_json(const Network& network, const Ledger& ledger) {
    api::Json topology = config::topology_json(network.topology());
    LinkIndex index = 0;
    for (api::Json& link : topology["links"]) {
        link["reserved"] = reserved_on(index++, ledger);
    }
    return topology;
}

}  // namespace braid::pce
