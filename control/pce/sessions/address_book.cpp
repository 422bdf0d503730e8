#include "control/pce/sessions/address_book.hpp"

#include <algorithm>

namespace braid::pce {
namespace {

template <typename Value>
std::optional<Value> look_up(const std::map<model::IpAddress, Value>& values,
                             const model::IpAddress& address) {
    const auto position = values.find(address);
    return position == values.end() ? std::nullopt : std::optional(position->second);
}

}  // namespace

// Where an address has two uses, a router ID comes first.
AddressBook::AddressBook(const config::Topology& topology) {
    for (NodeIndex index = 0; index < topology.nodes.size(); ++index) {
        const config::Node& node = topology.nodes[index];
        nodes_[node.router_id] = index;
        for (const model::IpAddress& address : node.addresses) {
            nodes_.try_emplace(address, index);
        }
        pccs_[node.session_address()] = index;
        if (node.lab_pcc) {
            pccs_.try_emplace(*node.lab_pcc, index);
        }
    }
    for (Arc arc = 0; arc < 2 * topology.links.size(); ++arc) {
        if (const config::Link& link = topology.links[link_of(arc)]; link.addresses) {
            const model::IpAddress& far_end = (*link.addresses)[side_of(opposite(arc))];
            arcs_.try_emplace(far_end, arc);
            nodes_.try_emplace(far_end, side_of(arc) == 0 ? link.b : link.a);
        }
    }
    nodes_.insert(pccs_.begin(), pccs_.end());
}

std::optional<NodeIndex> AddressBook::pcc(const model::IpAddress& address) const {
    return look_up(pccs_, address);
}

std::optional<NodeIndex> AddressBook::node(const model::IpAddress& address) const {
    return look_up(nodes_, address);
}

std::optional<Arc> AddressBook::arc_to(const model::IpAddress& address) const {
    return look_up(arcs_, address);
}

model::IpAddress address_of(const config::Node& node, model::Family family) {
    const auto other = std::ranges::find(node.addresses, family, &model::IpAddress::family);
    return node.router_id.family() == family || other == node.addresses.end() ? node.router_id
                                                                              : *other;
}

}  // namespace braid::pce
