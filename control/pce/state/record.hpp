#pragma once

#include <map>

#include <nlohmann/json.hpp>

#include "control/pce/compute/sids.hpp"
#include "control/pce/state/booking.hpp"

// A booking as the state file holds it.
namespace braid::pce {

using Json = nlohmann::ordered_json;

template <typename Values, typename Convert>
Json to_list(const Values& values, const Convert& convert) {
    Json list = Json::array();
    for (const auto& value : values) {
        list.push_back(convert(value));
    }
    return list;
}

// Links go by name, and arcs by their link and the node that they leave, since the file may have
// been edited by the time that a record is read.
class RecordWriter {
public:
    explicit RecordWriter(const Network& network) : network_(network) {}

    Json booking(const Booking& booking) const {
        const Placement& placement = booking.placement;
        Json record{{"digest", booking.digest},
                    {"problem", booking.problem},
                    {"suspects", links(booking.suspects.all)},
                    {"nearest", links(booking.suspects.nearest)},
                    {"displaced-by", links(booking.displaced_by)}};
        if (booking.pending) {
            record["pending"] = 1;
        }
        if (const auto* task = std::get_if<PathTask>(&*booking.goal)) {
            record["limits"] = {limits(task->limits), limits(task->far_limits)};
            record["forward"] = routes(placement.forward);
            record["reverse"] = routes(placement.reverse);
        } else {
            const auto& tree = std::get<TreeTask>(*booking.goal);
            record["limits"] = {tree.max_sets, tree.max_bits};
            record["tree"] = arcs(placement.tree);
            record["bandwidth"] = placement.tree_bandwidth;
            record["bits"] = placement.bits;
        }
        return record;
    }

private:
    static Json limits(const Limits& limits) {
        return {limits.paths,   limits.labels,     limits.weights,
                limits.backups, limits.hop_by_hop, limits.srv6};
    }
    Json links(const std::vector<LinkIndex>& links) const {
        return to_list(links, [&](LinkIndex link) { return network_.topology().links[link].name; });
    }
    Json arcs(const std::vector<Arc>& arcs) const {
        return to_list(arcs, [&](Arc arc) {
            return Json::array({network_.link(arc).name, network_.node(network_.tail(arc)).name});
        });
    }
    Json routes(const std::vector<Route>& routes) const {
        return to_list(routes, [&](const Route& route) {
            const model::Path& path = route.path;
            const auto opposite = [](const model::OppositePath& other) {
                return Json::array({other.id, other.node_co_routed, other.link_co_routed});
            };
            return Json{{"id", path.id},
                        {"weight", path.weight},
                        {"labels", path.labels},
                        {"backup", path.pure_backup},
                        {"backups", path.backups ? Json(*path.backups) : Json()},
                        {"opposites", to_list(path.opposites, opposite)},
                        {"arcs", arcs(route.arcs)},
                        {"bandwidth", route.bandwidth}};
        });
    }

    const Network& network_;
};

// Throws std::out_of_range for a link that is gone, and Json::exception for a damaged record.
class RecordReader {
public:
    explicit RecordReader(const Network& network) : network_(network) {
        for (Arc arc = 0; arc < network.arc_count(); ++arc) {
            links_[network.link(arc).name] = link_of(arc);
            arcs_[{network.link(arc).name, network.node(network.tail(arc)).name}] = arc;
        }
    }

    Booking booking(const Json& record) const {
        Booking booking{.digest = record.at("digest"),
                        .answers = true,
                        .pending = record.contains("pending"),
                        .problem = record.at("problem"),
                        .suspects = {links(record.at("suspects")), links(record.at("nearest"))},
                        .displaced_by = links(record.at("displaced-by"))};
        const Json& both = record.at("limits");
        if (record.contains("tree")) {
            booking.goal = TreeTask{.max_sets = both.at(0), .max_bits = both.at(1)};
            booking.placement.tree = arcs(record.at("tree"));
            record.at("bandwidth").get_to(booking.placement.tree_bandwidth);
            record.at("bits").get_to(booking.placement.bits);
        } else {
            const PathTask task{.limits = limits(both.at(0)), .far_limits = limits(both.at(1))};
            booking.goal = task;
            booking.placement.forward = routes(record.at("forward"), task.limits);
            booking.placement.reverse = routes(record.at("reverse"), task.far_limits);
        }
        return booking;
    }

private:
    static Limits limits(const Json& list) {
        const bool srv6 = list.size() > 5 && list.at(5).get<bool>();  // older records lack it
        return {list.at(0), list.at(1), list.at(2), list.at(3), list.at(4), srv6};
    }
    std::vector<LinkIndex> links(const Json& list) const {
        std::vector<LinkIndex> links;
        for (const Json& name : list) {
            links.push_back(links_.at(name));
        }
        return links;
    }
    std::vector<Arc> arcs(const Json& list) const {
        std::vector<Arc> arcs;
        for (const Json& arc : list) {
            arcs.push_back(arcs_.at({arc.at(0), arc.at(1)}));
        }
        return arcs;
    }
    // SRv6 SIDs are not stored: they follow from the arcs, and from what the file says now.
    std::vector<Route> routes(const Json& list, const Limits& headend) const {
        std::vector<Route> routes;
        for (const Json& record : list) {
            model::Path path{.id = record.at("id"),
                             .weight = record.at("weight"),
                             .pure_backup = record.at("backup")};
            record.at("labels").get_to(path.labels);
            if (!record.at("backups").is_null()) {
                record.at("backups").get_to(path.backups.emplace());
            }
            for (const Json& other : record.at("opposites")) {
                path.opposites.push_back({other.at(0), other.at(1), other.at(2)});
            }
            routes.push_back({std::move(path), arcs(record.at("arcs")), record.at("bandwidth")});
            if (headend.srv6) {
                routes.back().path.sids = shortest_sids(network_, routes.back().arcs);
            }
        }
        return routes;
    }

    const Network& network_;
    std::map<std::string, LinkIndex> links_;
    std::map<std::pair<std::string, std::string>, Arc> arcs_;
};

}  // namespace braid::pce
