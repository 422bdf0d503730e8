#include "control/config/topology_section.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "control/config/assignment.hpp"
#include "control/config/directory.hpp"
#include "control/config/locators.hpp"
#include "control/config/sections.hpp"
#include "control/config/topology_keys.hpp"

namespace braid::config {
namespace {

BierDomain read_bier_domain(const Value& section) {
    const Mapping entry(section, {"sub-domain", "bitstring-length", "multi-set"});
    BierDomain domain;
    entry.read("sub-domain", domain.sub_domain, to_number<std::uint8_t>);
    entry.read("bitstring-length", domain.bitstring_length, to_bitstring_length);
    entry.read("multi-set", domain.multi_set, to_bool);
    return domain;
}

// The entry's `a` comes first, which in an amended link may be the link's `b`.
template <typename Parse>
auto to_pair(const Value& value, bool reversed, const Parse& parse) {
    const std::vector<Value> pair = value.list();
    if (pair.size() != 2) {
        value.fail("expected a pair: a's, then b's");
    }
    return std::array{parse(pair[reversed ? 1 : 0]), parse(pair[reversed ? 0 : 1])};
}

using Ends = std::pair<NodeIndex, NodeIndex>;

Ends ends_of(const Link& link) {
    return std::minmax(link.a, link.b);
}

// Bits and adjacency SIDs may repeat: RFC 9262 section 5.1 shares bits to save them, and an
// adjacency SID is local to its node.
class TopologyReader {
public:
    TopologyReader(const Listen& listen, Topology& topology)
        : listen_(listen), topology_(topology), imported_(topology) {
        for (LinkIndex i = 0; i < topology.links.size(); ++i) {
            imported_names_.emplace(topology.links[i].name, i);
            imported_links_[ends_of(topology.links[i])].push_back(i);
        }
    }

    void read(const Mapping& section) {
        section.read("default-capacity", default_capacity_, to_rate);
        section.read("bier", topology_.bier, read_bier_domain);
        for (const Value& node : section.list("nodes")) {
            read_node(node);
        }
        const Directory nodes(topology_);
        for (const Value& link : section.list("links")) {
            read_link(link, nodes);
        }
        // Beside a file, a new node that no link joins is a misspelled one.
        if (section.find("file") && !unlinked_.empty()) {
            const Value& name = unlinked_.begin()->second;
            name.fail("the topology file has no node " + quote(name.text()) +
                      ", and no link joins it" + imported_.suggest_node(name.text()));
        }
        assign_link_names(topology_);
        assign_router_ids(topology_);
        locators_.assign(topology_);
    }

private:
    Node& node_named(const Value& place) {
        const std::string name = to_name(place);
        const auto imported = imported_.find_named(name);
        if (!imported) {
            unlinked_.emplace(topology_.nodes.size(), place);
        }
        Node& node = imported ? topology_.nodes[*imported]
                              : topology_.nodes.emplace_back(Node{.name = name});
        node_names_.claim(node.name, place, "node name " + quote(node.name));
        return node;
    }

    void read_node(const Value& value) {
        const Mapping entry(
            value,
            {"name",      "router-id",  "addresses", "prefixes", "border",    "position",
             "pcc",       "sid",        "decap-bit", "msd",      "max-paths", "multipath-draft",
             "composite", "color-form", "rsvp",      "md5-key",  "tls-name",  "locator",
             "end-sid",   "decap-sid",  "srv6-msd"});
        Node& node = node_named(entry.required("name"));
        read_node_keys(entry, topology_.bier, node);
        if (const auto id = entry.find("router-id")) {
            node.router_id = to_host_address(*id);
            addresses_.claim(node.router_id, *id, "router ID " + node.router_id.to_string());
        }
        for (const Value& place : entry.list("addresses")) {
            if (const model::IpAddress address = to_host_address(place);
                address != node.router_id) {
                addresses_.claim(address, place, "address " + address.to_string());
                node.addresses.push_back(address);
            }
        }
        entry.read("pcc", node.pcc, to_host_address);
        if (const auto peer = node.session_address(); !peer.is_unspecified()) {
            peers_.claim(peer, entry.place_of(node.pcc ? "pcc" : "router-id"),
                         "PCC address " + peer.to_string());
        }
        if (const auto sid = entry.find("sid")) {
            node.sid = to_unreserved_label(*sid);
            node_sids_.claim(node.sid, *sid, fmt::format("node SID {}", node.sid));
        }
        locators_.read_node(entry, node);
        check_security(entry, node);
    }

    void check_security(const Mapping& entry, const Node& node) const {
        if (node.tls_name && !(listen_.tls && listen_.tls->ca)) {
            entry.place_of("tls-name").fail("needs `listen.tls` with a `ca`");
        }
        if (node.md5_key && listen_.address.is_ipv4() && !node.session_address().is_ipv4()) {
            entry.place_of("md5-key").fail("an IPv6 PCC cannot reach the IPv4 `listen.address`");
        }
    }

    // The link of the topology file that the entry amends: the one with its name, or without a
    // name the one between its nodes.
    std::optional<LinkIndex> find_imported(const Mapping& entry, const Directory& nodes) const {
        if (const auto name = entry.find("name")) {
            const auto found = imported_names_.find(to_name(*name));
            return found == imported_names_.end() ? std::nullopt : std::optional(found->second);
        }
        const auto found = imported_links_.find(
            ends_of({.a = nodes.node(entry.required("a")), .b = nodes.node(entry.required("b"))}));
        if (found == imported_links_.end()) {
            return std::nullopt;
        }
        if (found->second.size() > 1) {
            entry.place_of("b").fail(fmt::format(
                "{} links of the topology file join these nodes; give a `name`, such as {}",
                found->second.size(), quote(topology_.links[found->second.back()].name)));
        }
        return found->second.front();
    }

    Link& add_link(const Mapping& entry, const Directory& nodes) {
        Link link{.a = nodes.node(entry.required("a")),
                  .b = nodes.node(entry.required("b")),
                  .capacity = default_capacity_};
        if (link.a == link.b) {
            entry.place_of("b").fail("a link cannot join a node to itself");
        }
        entry.read("name", link.name, to_name);
        unlinked_.erase(link.a);
        unlinked_.erase(link.b);
        return topology_.links.emplace_back(std::move(link));
    }

    static bool is_reversed(const Mapping& entry, const Link& link, const Directory& nodes) {
        if (!entry.find("a") && !entry.find("b")) {
            return false;
        }
        const Link said{.a = nodes.node(entry.required("a")), .b = nodes.node(entry.required("b"))};
        if (ends_of(said) != ends_of(link)) {
            entry.place_of("name").fail("in the topology file this link joins other nodes");
        }
        return said.a != link.a;
    }

    void read_link(const Value& value, const Directory& nodes) {
        const Mapping entry(value,
                            {"name", "a", "b", "up", "metric", "te-metric", "capacity", "delay",
                             "affinities", "srlgs", "addresses", "sids", "bits", "end-x-sids"});
        const auto imported = find_imported(entry, nodes);
        Link& link = imported ? topology_.links[*imported] : add_link(entry, nodes);
        if (!link.name.empty()) {
            link_names_.claim(link.name, entry.place_of("name"), "link name " + quote(link.name));
        }
        read_link_keys(entry, link);
        const bool reversed = is_reversed(entry, link, nodes);
        if (const auto addresses = entry.find("addresses")) {
            link.addresses = to_pair(*addresses, reversed, [&](const Value& place) {
                const model::IpAddress address = to_host_address(place);
                addresses_.claim(address, place, "address " + address.to_string());
                return address;
            });
        }
        if (const auto sids = entry.find("sids")) {
            link.sids =
                to_pair(*sids, reversed, [&](const Value& sid) { return to_adjacency_sid(sid); });
        }
        if (const auto sids = entry.find("end-x-sids")) {
            const auto pair = to_pair(*sids, reversed, [](const Value& sid) { return sid; });
            link.end_x_sids = {locators_.read_sid(pair[0], topology_.nodes[link.a]),
                               locators_.read_sid(pair[1], topology_.nodes[link.b])};
        }
        if (const auto bits = entry.find("bits")) {
            link.bits = to_pair(*bits, reversed,
                                [&](const Value& side) { return to_bits(side, topology_.bier); });
        }
    }

    model::Label to_adjacency_sid(const Value& value) const {
        const model::Label sid = to_unreserved_label(value);
        if (node_sids_.contains(sid)) {
            value.fail(fmt::format("{} is already a node's SID", sid));
        }
        return sid;
    }

    const Listen& listen_;
    Topology& topology_;
    std::optional<std::uint64_t> default_capacity_;
    const Directory imported_;
    std::map<std::string, LinkIndex> imported_names_;
    std::map<Ends, std::vector<LinkIndex>> imported_links_;
    std::map<NodeIndex, Value> unlinked_;  // added nodes, with their names
    Unique<std::string> node_names_;
    Unique<std::string> link_names_;
    Unique<model::IpAddress> addresses_;
    Unique<model::IpAddress> peers_;
    Unique<model::Label> node_sids_;
    Locators locators_;
};

}  // namespace

void read_topology(const Mapping& section, const Listen& listen, Topology& topology) {
    TopologyReader(listen, topology).read(section);
}

}  // namespace braid::config
