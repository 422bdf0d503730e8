#include "control/pce/sessions/demands.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "control/pcep/codec/wire.hpp"

namespace braid::pce {
namespace {

using config::Metric;
using pcep::Objective;
using MetricType = pcep::MetricObject::Type;

std::optional<Metric> metric_of(MetricType type) {
    switch (type) {
    case MetricType::igp:
    case MetricType::p2mp_igp:
        return Metric::igp;
    case MetricType::te:
    case MetricType::p2mp_te:
        return Metric::te;
    case MetricType::hop_count:
    case MetricType::p2mp_hop_count:
        return Metric::hops;
    case MetricType::delay:
    case MetricType::p2mp_delay:
        return Metric::delay;
    default:
        return std::nullopt;
    }
}

// The others are of the longest way to a leaf.
bool sums_over_tree(MetricType type) {
    return type == MetricType::p2mp_igp || type == MetricType::p2mp_te ||
           type == MetricType::p2mp_hop_count;
}

std::uint64_t to_integer(double value) {
    constexpr double kLargest = 1e18;
    return value > 0 ? static_cast<std::uint64_t>(std::min(value, kLargest)) : 0;
}

// The first that is no bound, else the IGP's.
Metric minimized(const pcep::Constraints& wanted) {
    for (const pcep::MetricObject& metric : wanted.metrics) {
        if (const auto known = metric_of(metric.type); known && !metric.bound) {
            return *known;
        }
    }
    return Metric::igp;
}

Objective objective_in(const pcep::Constraints& wanted) {
    return wanted.objective.value_or(pcep::ObjectiveObject{}).objective;
}

// Prefixes of which none lies in another, in order.
class PrefixSet {
public:
    explicit PrefixSet(std::vector<model::Prefix> prefixes) {
        for (model::Prefix& prefix : prefixes) {
            prefix.address = prefix.address.masked(prefix.length);
        }
        std::sort(prefixes.begin(), prefixes.end());
        for (const model::Prefix& prefix : prefixes) {
            if (!contains(prefix.address)) {
                prefixes_.push_back(prefix);
            }
        }
    }

    bool contains(const model::IpAddress& address) const {
        const auto next = std::ranges::upper_bound(prefixes_, address, {}, &model::Prefix::address);
        return next != prefixes_.begin() && std::prev(next)->contains(address);
    }

private:
    std::vector<model::Prefix> prefixes_;
};

// Those of the hops with that attribute, or of all.
PrefixSet prefixes_of(std::span<const pcep::HopSubobject> hops,
                      std::optional<pcep::XroObject::Attribute> attribute = std::nullopt) {
    std::vector<model::Prefix> prefixes;
    for (const pcep::HopSubobject& hop : hops) {
        if (!attribute || pcep::XroObject::Attribute{hop.flags} == *attribute) {
            prefixes.push_back(hop.prefix);
        }
    }
    return PrefixSet(std::move(prefixes));
}

}  // namespace

NodeIndex DemandReader::source(const model::IpAddress& address) const {
    if (const auto node = addresses_.node(address)) {
        return *node;
    }
    throw NoPath(fmt::format("no node has the source address {}", address.to_string()),
                 pcep::NoPathObject::kUnknownSource);
}

NodeIndex DemandReader::destination(const model::IpAddress& address) const {
    if (const auto node = addresses_.node(address)) {
        return *node;
    }
    throw NoPath(fmt::format("no node has the address {}", address.to_string()),
                 pcep::NoPathObject::kUnknownDestination);
}

config::PathDemand DemandReader::path(NodeIndex from, NodeIndex to,
                                      const pcep::Constraints& wanted) const {
    config::PathDemand demand{.from = from,
                              .to = to,
                              .bandwidth = bandwidth_of(wanted),
                              .metric = minimized(wanted),
                              .filter = filter(wanted)};
    if (objective_in(wanted) == Objective::minimum_load) {
        demand.objective = config::PathObjective::load;
    } else if (objective_in(wanted) == Objective::maximum_residual_bandwidth) {
        demand.objective = config::PathObjective::residual_bandwidth;
    }
    for (const pcep::MetricObject& metric : wanted.metrics) {
        const std::uint64_t most = to_integer(metric.value);
        if (const auto known = metric_of(metric.type); known && metric.bound) {
            demand.bounds.push_back({*known, most});
        } else if (metric.type == MetricType::sid_depth && metric.bound) {
            demand.max_labels =
                std::min<std::uint64_t>(most, demand.max_labels.value_or(UINT8_MAX));
        }
    }
    if (wanted.lspa && wanted.lspa->local_protection) {
        demand.protection = config::Protection::link;
    }
    if (wanted.iro) {
        demand.through = included(*wanted.iro);
        std::erase(demand.through, from);
        std::erase(demand.through, to);
    }
    return demand;
}

config::TreeDemand DemandReader::tree(NodeIndex ingress,
                                      const std::vector<pcep::P2mpEndPointsObject>& leaves,
                                      const pcep::Constraints& wanted) const {
    config::TreeDemand demand{.ingress = ingress,
                              .bandwidth = bandwidth_of(wanted),
                              .metric = minimized(wanted),
                              .filter = filter(wanted)};
    for (const pcep::P2mpEndPointsObject& list : leaves) {
        for (const model::IpAddress& leaf : list.leaves) {
            if (list.leaf_type != pcep::P2mpEndPointsObject::LeafType::removed) {
                demand.egresses.push_back(destination(leaf));
            }
        }
    }
    std::ranges::sort(demand.egresses);
    demand.egresses.erase(std::unique(demand.egresses.begin(), demand.egresses.end()),
                          demand.egresses.end());
    if (objective_in(wanted) == Objective::shortest_path_tree) {
        demand.objective = config::TreeObjective::shortest_paths;
    } else if (objective_in(wanted) == Objective::fewest_bit_sets) {
        demand.objective = config::TreeObjective::bit_sets;
    } else if (objective_in(wanted) == Objective::least_bit_distance) {
        demand.objective = config::TreeObjective::bit_distance;
    }
    for (const pcep::MetricObject& metric : wanted.metrics) {
        if (const auto known = metric_of(metric.type); known && metric.bound) {
            (sums_over_tree(metric.type) ? demand.total_bounds : demand.bounds)
                .push_back({*known, to_integer(metric.value)});
        }
    }
    if (wanted.iro && !wanted.iro->route.empty()) {
        throw NoPath("a tree cannot be made to cross given nodes");
    }
    return demand;
}

// What should merely be avoided (RFC 5521 section 2.1.2) is left in.
config::LinkFilter DemandReader::filter(const pcep::Constraints& wanted) const {
    config::LinkFilter filter;
    if (const auto& lspa = wanted.lspa) {
        filter = {lspa->exclude_any, lspa->include_any, lspa->include_all};
    }
    std::vector<pcep::HopSubobject> hops;
    for (const pcep::Subobject& subobject : wanted.xro.value_or(pcep::XroObject{}).route) {
        if (const auto* hop = std::get_if<pcep::HopSubobject>(&subobject); hop && !hop->loose) {
            hops.push_back(*hop);
        } else if (const auto* other = std::get_if<pcep::OpaqueSubobject>(&subobject);
                   other && other->type == pcep::XroObject::kSrlgSubobject &&
                   other->body.size() >= 4) {
            filter.excluded_srlgs.push_back(pcep::codec::Reader(other->body).u32());
        } else if (const auto* link = std::get_if<pcep::UnnumberedSubobject>(&subobject);
                   link && !link->loose) {
            // The topology has no interface IDs, so only avoiding the node is sure to avoid it.
            hops.push_back({.prefix = {link->router_id, 32}});
        }
    }
    if (!hops.empty()) {
        exclude(hops, filter);
    }
    return filter;
}

// In one walk of the topology, since an XRO may name all of it thousands of times.
void DemandReader::exclude(std::span<const pcep::HopSubobject> hops,
                           config::LinkFilter& filter) const {
    using Attribute = pcep::XroObject::Attribute;
    const PrefixSet named = prefixes_of(hops);
    const PrefixSet with_node = prefixes_of(hops, Attribute::node);
    const PrefixSet with_srlgs = prefixes_of(hops, Attribute::srlg);
    const auto is_named = [&](const model::IpAddress& address) { return named.contains(address); };
    for (NodeIndex index = 0; index < network_.node_count(); ++index) {
        const config::Node& node = network_.node(index);
        if (is_named(node.router_id) || std::ranges::any_of(node.addresses, is_named)) {
            filter.excluded_nodes.push_back(index);
        }
    }
    for (Arc arc = 0; arc < network_.arc_count(); ++arc) {
        const config::Link& link = network_.link(arc);
        if (!link.addresses || !is_named((*link.addresses)[side_of(arc)])) {
            continue;
        }
        const model::IpAddress& interface = (*link.addresses)[side_of(arc)];
        filter.excluded_links.push_back(link_of(arc));
        if (with_node.contains(interface)) {
            filter.excluded_nodes.push_back(network_.tail(arc));
        }
        if (with_srlgs.contains(interface)) {
            std::ranges::copy(link.srlgs, std::back_inserter(filter.excluded_srlgs));
        }
    }
}

std::vector<NodeIndex> DemandReader::included(const pcep::IroObject& iro) const {
    std::vector<NodeIndex> nodes;
    for (const pcep::Subobject& subobject : iro.route) {
        std::optional<NodeIndex> node;
        if (const auto* hop = std::get_if<pcep::HopSubobject>(&subobject)) {
            node = addresses_.node(hop->prefix.address);
        } else if (const auto* link = std::get_if<pcep::UnnumberedSubobject>(&subobject)) {
            node = addresses_.node(link->router_id);
        }
        if (!node) {
            throw NoPath("the IRO includes what is no node of the topology");
        }
        if (nodes.empty() || nodes.back() != *node) {
            nodes.push_back(*node);
        }
    }
    return nodes;
}

// A float cannot hold 50G, and what it rounds to would not fit a link of 50G. The shortest decimal
// that gives the same float is what the operator wrote.
std::uint64_t bandwidth_of(const pcep::Constraints& wanted) {
    if (!wanted.bandwidth || !(wanted.bandwidth->bytes_per_second > 0)) {
        return 0;
    }
    const float bits = 8 * wanted.bandwidth->bytes_per_second;
    return to_integer(std::ceil(std::strtod(fmt::format("{}", bits).c_str(), nullptr)));
}

pcep::Constraints with_bandwidth(std::uint64_t bandwidth) {
    pcep::Constraints attributes;
    if (bandwidth > 0) {
        attributes.bandwidth = {.bytes_per_second = static_cast<float>(bandwidth) / 8};
    }
    return attributes;
}

bool is_known(Objective objective, bool of_tree) {
    switch (objective) {
    case Objective::minimum_cost:
        return true;
    case Objective::minimum_load:
    case Objective::maximum_residual_bandwidth:
        return !of_tree;
    case Objective::shortest_path_tree:
    case Objective::minimum_cost_tree:
    case Objective::fewest_bit_sets:
    case Objective::least_bit_distance:
        return of_tree;
    }
    return false;
}

bool is_known(const pcep::MetricObject& metric) {
    return metric_of(metric.type) || metric.type == MetricType::sid_depth;
}

Objective objective_of(const config::PathDemand& demand) {
    constexpr std::array kCodes{Objective::minimum_cost, Objective::minimum_load,
                                Objective::maximum_residual_bandwidth};
    return kCodes.at(static_cast<std::size_t>(demand.objective));
}

Objective objective_of(const config::TreeDemand& demand) {
    constexpr std::array kCodes{Objective::minimum_cost_tree, Objective::fewest_bit_sets,
                                Objective::least_bit_distance, Objective::shortest_path_tree};
    return kCodes.at(static_cast<std::size_t>(demand.objective));
}

std::uint64_t measure(const Network& network, const std::vector<Route>& routes, MetricType type) {
    const auto metric = metric_of(type);
    std::uint64_t worst = 0;
    for (const Route& route : routes) {
        if (!route.path.pure_backup) {
            worst = std::max(worst, metric ? network.cost(route.arcs, *metric)
                                           : route.path.labels.size() + route.path.sids.size());
        }
    }
    return worst;
}

std::uint64_t measure(const Network& network, const std::vector<Arc>& tree, MetricType type) {
    const auto metric = metric_of(type);
    if (!metric) {
        return 0;
    }
    if (sums_over_tree(type)) {
        return network.cost(tree, *metric);
    }
    std::map<NodeIndex, std::uint64_t> depths;
    std::uint64_t worst = 0;
    for (const Arc arc : tree) {
        const std::uint64_t depth = depths[network.tail(arc)] + network.cost(arc, *metric);
        worst = std::max(worst, depths[network.head(arc)] = depth);
    }
    return worst;
}

}  // namespace braid::pce
