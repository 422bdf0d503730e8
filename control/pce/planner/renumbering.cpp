#include "control/pce/planner/renumbering.hpp"

#include <algorithm>
#include <map>

namespace braid::pce {
namespace {

using Positions = std::vector<std::optional<std::uint32_t>>;

template <typename Item>
Positions positions_by_name(const std::vector<Item>& before, const std::vector<Item>& after) {
    std::map<std::string_view, std::uint32_t> named;
    for (std::uint32_t index = 0; index < after.size(); ++index) {
        named.emplace(after[index].name, index);
    }
    Positions positions(before.size());
    for (std::size_t index = 0; index < before.size(); ++index) {
        if (const auto found = named.find(before[index].name); found != named.end()) {
            positions[index] = found->second;
        }
    }
    return positions;
}

bool move_all(std::vector<std::uint32_t>& indexes, const Positions& positions) {
    const auto lost =
        std::erase_if(indexes, [&](std::uint32_t index) { return !positions[index]; });
    for (std::uint32_t& index : indexes) {
        index = *positions[index];
    }
    return lost == 0;
}

// Unlike &&, this has every step taken.
bool all_hold(std::initializer_list<bool> steps) {
    return std::ranges::count(steps, false) == 0;
}

}  // namespace

Renumbering::Renumbering(const config::Topology& before, const config::Topology& after)
    : nodes_(positions_by_name(before.nodes, after.nodes)),
      links_(positions_by_name(before.links, after.links)) {
    for (LinkIndex index = 0; index < links_.size(); ++index) {
        if (auto& now = links_[index];
            now && (node(before.links[index].a) != after.links[*now].a ||
                    node(before.links[index].b) != after.links[*now].b)) {
            now.reset();
        }
    }
}

// A goal that is yet to be claimed has node 0 for its ends, even where there is no node.
bool Renumbering::apply(NodeIndex& node) const {
    const auto now = node < nodes_.size() ? nodes_[node] : std::nullopt;
    node = now.value_or(0);
    return now.has_value();
}

bool Renumbering::apply_to_nodes(std::vector<NodeIndex>& nodes) const {
    return move_all(nodes, nodes_);
}

bool Renumbering::apply_to_links(std::vector<LinkIndex>& links) const {
    return move_all(links, links_);
}

bool Renumbering::apply_to_arcs(std::vector<Arc>& arcs) const {
    if (!std::ranges::all_of(arcs, [&](Arc arc) { return link(link_of(arc)).has_value(); })) {
        arcs.clear();
        return false;
    }
    for (Arc& arc : arcs) {
        arc = 2 * *link(link_of(arc)) + side_of(arc);
    }
    return true;
}

bool Renumbering::apply(config::LinkFilter& filter) const {
    return all_hold({apply_to_nodes(filter.excluded_nodes), apply_to_links(filter.excluded_links)});
}

bool Renumbering::apply(config::PathDemand& demand) const {
    return all_hold({apply(demand.from), apply(demand.to), apply_to_nodes(demand.through),
                     apply(demand.filter)});
}

bool Renumbering::apply(config::TreeDemand& demand) const {
    return all_hold({apply(demand.ingress), apply_to_nodes(demand.egresses), apply(demand.filter)});
}

bool Renumbering::apply(Goal& goal) const {
    return std::visit([this](auto& task) { return this->apply(task.demand); }, goal);
}

bool Renumbering::apply(config::PolicyEntry& entry) const {
    return all_hold({apply(entry.headend), !entry.demand || apply(*entry.demand)});
}

bool Renumbering::apply(config::TreeEntry& entry) const {
    config::TreeDemand& demand = entry.demand;
    return entry.has_ingress ? apply(demand)
                             : all_hold({apply_to_nodes(demand.egresses), apply(demand.filter)});
}

bool Renumbering::apply(Placement& placement) const {
    apply_to_nodes(placement.unreached);
    bool is_whole = apply_to_arcs(placement.tree);
    if (!is_whole) {
        placement = {};
    }
    for (auto* routes : {&placement.forward, &placement.reverse}) {
        for (Route& route : std::exchange(*routes, {})) {
            if (apply_to_arcs(route.arcs)) {
                routes->push_back(std::move(route));
            } else {
                is_whole = false;
            }
        }
    }
    return is_whole;
}

}  // namespace braid::pce
