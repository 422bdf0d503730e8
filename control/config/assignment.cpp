#include "control/config/assignment.hpp"

#include <algorithm>
#include <set>

#include "control/config/directory.hpp"

namespace braid::config {
namespace {

constexpr std::uint32_t kFirstRouterId = 0xc6120001;    // 198.18.0.1, RFC 2544's block
constexpr std::uint32_t kFirstLabAddress = 0x7f120001;  // 127.18.0.1
constexpr model::Label kFirstNodeSid = 16001;
constexpr model::Label kFirstAdjacencySid = 24001;

using Addresses = std::set<model::IpAddress>;

Addresses addresses_in(const Topology& topology) {
    Addresses taken;
    for (const Node& node : topology.nodes) {
        taken.insert({node.router_id, node.session_address()});
        taken.insert(node.addresses.begin(), node.addresses.end());
    }
    for (const Link& link : topology.links) {
        if (link.addresses) {
            taken.insert(link.addresses->begin(), link.addresses->end());
        }
    }
    return taken;
}

model::IpAddress next_free(std::uint32_t& next, const Addresses& taken) {
    while (taken.contains(model::IpAddress::from_ipv4(next))) {
        ++next;
    }
    return model::IpAddress::from_ipv4(next++);
}

}  // namespace

void assign_link_names(Topology& topology) {
    FreshNames names;
    for (const Link& link : topology.links) {
        names.reserve(link.name);
    }
    for (Link& link : topology.links) {
        if (link.name.empty()) {
            link.name = names.make(
                fit_name(topology.nodes[link.a].name + '-' + topology.nodes[link.b].name));
        }
    }
}

void assign_router_ids(Topology& topology) {
    const Addresses taken = addresses_in(topology);
    std::uint32_t next = kFirstRouterId;
    for (Node& node : topology.nodes) {
        if (node.router_id.is_unspecified()) {
            node.router_id = next_free(next, taken);
        }
    }
}

bool assign_sids(Topology& topology, const Entries& entries) {
    std::vector<bool> taken(model::kMaxLabel + 1);
    for (const Node& node : topology.nodes) {
        taken[node.sid] = true;
    }
    for (const Link& link : topology.links) {
        taken[link.sids[0]] = true;
        taken[link.sids[1]] = true;
    }
    for (const PolicyEntry& policy : entries.policies) {
        taken[policy.candidate.binding_sid.value_or(0)] = true;
    }

    model::Label next = kFirstNodeSid;
    const auto fill = [&](model::Label& sid) {
        for (; sid == 0 && next <= model::kMaxLabel; ++next) {
            sid = taken[next] ? 0 : next;
        }
        return sid != 0;
    };
    if (!std::ranges::all_of(topology.nodes, [&](Node& node) { return fill(node.sid); })) {
        return false;
    }
    next = std::max(next, kFirstAdjacencySid);
    return std::ranges::all_of(
        topology.links, [&](Link& link) { return fill(link.sids[0]) && fill(link.sids[1]); });
}

void assign_lab_addresses(PceConfig& config) {
    if (!config.listen.address.is_ipv4_loopback()) {
        return;
    }
    Addresses taken = addresses_in(config.topology);
    taken.insert(config.listen.address);
    for (const Pce& peer : config.peers) {
        taken.insert({peer.address, peer.source.value_or(peer.address)});
    }
    std::uint32_t next = kFirstLabAddress;
    for (Node& node : config.topology.nodes) {
        if (!node.session_address().is_ipv4_loopback()) {
            node.lab_pcc = next_free(next, taken);
        }
    }
}

}  // namespace braid::config
