#include "control/config/topology_section.hpp"

#include <fmt/core.h>

#include "control/config/pcep_section.hpp"
#include "control/config/sections.hpp"

namespace braid::config {
namespace {

constexpr std::uint32_t kFirstAssignedRouterId = 0xc6120001;  // 198.18.0.1, RFC 2544's block

model::IpAddress ipv4_address(std::uint32_t number) {
    const auto byte = [&](int shift) { return static_cast<std::uint8_t>(number >> shift); };
    return model::IpAddress(std::array{byte(24), byte(16), byte(8), byte(0)});
}

BierDomain read_bier_domain(const Value& section) {
    const Mapping entry(section, {"sub-domain", "bitstring-length", "multi-set"});
    BierDomain domain;
    entry.read("sub-domain", domain.sub_domain, to_number<std::uint8_t>);
    entry.read("bitstring-length", domain.bitstring_length, to_bitstring_length);
    entry.read("multi-set", domain.multi_set, to_bool);
    return domain;
}

template <typename Parse>
std::array<std::uint32_t, 2> to_pair(const Value& value, const Parse& parse) {
    const std::vector<Value> pair = value.list();
    if (pair.size() != 2) {
        value.fail("expected a pair: [a to b, b to a]");
    }
    return {parse(pair[0]), parse(pair[1])};
}

// Bits and adjacency SIDs may repeat: RFC 9262 section 5.1 shares bits to save them, and an
// adjacency SID is local to its node.
class TopologyReader {
public:
    explicit TopologyReader(Names& nodes) : names_(nodes) {}

    Topology read(const Mapping& section) && {
        section.read("bier", topology_.bier, read_bier_domain);
        for (const Value& node : section.list("nodes")) {
            add_node(node);
        }
        assign_router_ids();
        for (const Value& link : section.list("links")) {
            add_link(link);
        }
        return std::move(topology_);
    }

private:
    void add_node(const Value& value) {
        const Mapping entry(value, {"name", "router-id", "pcc", "sid", "decap-bit", "msd",
                                    "multipath-draft", "composite", "md5-key", "tls-name"});
        Node node{.name = to_name(entry.required("name"))};
        names_.declare(node.name, entry.place_of("name"));
        if (const auto id = entry.find("router-id")) {
            node.router_id = to_host_address(*id);
            router_ids_.claim(node.router_id, *id, "router ID " + node.router_id.to_string());
        }
        entry.read("multipath-draft", node.multipath_draft, to_multipath_draft);
        entry.read("composite", node.composite, to_bool);
        entry.read("md5-key", node.md5_key, to_md5_key);
        entry.read("tls-name", node.tls_name, to_name);
        entry.read("pcc", node.pcc, to_host_address);
        if (const auto peer = node.pcc.value_or(node.router_id); !peer.is_unspecified()) {
            peers_.claim(peer, entry.place_of(node.pcc ? "pcc" : "router-id"),
                         "PCC address " + peer.to_string());
        }
        if (const auto sid = entry.find("sid")) {
            node.sid = to_unreserved_label(*sid);
            node_sids_.claim(*node.sid, *sid, fmt::format("node SID {}", *node.sid));
        }
        if (const auto bit = entry.find("decap-bit")) {
            node.decap_bit = to_bit(*bit, topology_.bier.bitstring_length);
        }
        entry.read("msd", node.msd, to_number<std::uint8_t, 1>);
        topology_.nodes.push_back(std::move(node));
    }

    void assign_router_ids() {
        std::uint32_t next = kFirstAssignedRouterId;
        for (Node& node : topology_.nodes) {
            while (node.router_id.is_unspecified()) {
                const model::IpAddress id = ipv4_address(next++);
                if (!router_ids_.contains(id) && !peers_.contains(id)) {
                    node.router_id = id;
                }
            }
        }
    }

    void add_link(const Value& value) {
        const Mapping entry(value,
                            {"a", "b", "metric", "capacity", "delay", "srlgs", "sids", "bits"});
        Link link{.a = names_.resolve(entry.required("a")),
                  .b = names_.resolve(entry.required("b"))};
        if (link.a == link.b) {
            entry.place_of("b").fail("a link cannot join a node to itself");
        }
        entry.read("metric", link.metric, to_number<std::uint32_t, 1>);
        entry.read("capacity", link.capacity, to_rate);
        entry.read("delay", link.delay, to_microseconds);
        for (const Value& group : entry.list("srlgs")) {
            link.srlgs.push_back(to_number<std::uint32_t>(group));
        }
        if (const auto sids = entry.find("sids")) {
            link.sids = to_pair(*sids, [&](const Value& sid) { return to_adjacency_sid(sid); });
        }
        if (const auto bits = entry.find("bits")) {
            link.bits = to_pair(*bits, [&](const Value& bit) {
                return to_bit(bit, topology_.bier.bitstring_length);
            });
        }
        topology_.links.push_back(std::move(link));
    }

    model::Label to_adjacency_sid(const Value& value) const {
        const model::Label sid = to_unreserved_label(value);
        if (node_sids_.contains(sid)) {
            value.fail(fmt::format("{} is already a node's SID", sid));
        }
        return sid;
    }

    Names& names_;
    Topology topology_;
    Unique<model::IpAddress> router_ids_;
    Unique<model::IpAddress> peers_;
    Unique<model::Label> node_sids_;
};

}  // namespace

Topology read_topology(const Value& section, Names& nodes) {
    const Mapping entry(section, {"nodes", "links", "bier", "file", "default-capacity"});
    for (const std::string_view key : {"file", "default-capacity"}) {
        entry.refuse(key, "read topology files; give `nodes` and `links`");
    }
    return TopologyReader(nodes).read(entry);
}

}  // namespace braid::config
