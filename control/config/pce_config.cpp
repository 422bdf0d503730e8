#include "control/config/pce_config.hpp"

#include <map>

#include <fmt/core.h>

#include "control/config/pcep_section.hpp"
#include "control/config/sections.hpp"
#include "control/config/topology_section.hpp"

namespace braid::config {
namespace {

class PceReader {
public:
    PceConfig read(const Mapping& root) && {
        root.refuse("state", "keep a state file");
        config_.api = read_api(root, "pce");
        config_.listen.address = model::IpAddress(std::array<std::uint8_t, 4>{127, 0, 0, 1});
        if (const auto section = root.find("listen")) {
            read_listen(Mapping(*section, {"address", "port", "tls"}));
        }
        if (const auto section = root.find("pcep")) {
            const Mapping pcep(
                *section, {"keepalive", "dead-timer", "association-range", "bier-code-points"});
            config_.timers = read_timers(pcep);
            pcep.read("association-range", config_.association_range, read_association_range);
            pcep.read("bier-code-points", config_.bier_code_points, read_bier_code_points);
        }
        if (const auto section = root.find("topology")) {
            config_.topology = read_topology(*section, nodes_);
            check_node_security(*section);
        }
        for (const Value& policy : root.list("policies")) {
            add_policy(policy);
        }
        for (const Value& tree : root.list("multicast")) {
            add_tree(tree);
        }
        return std::move(config_);
    }

private:
    void read_listen(const Mapping& listen) {
        listen.read("address", config_.listen.address, to_address);
        listen.read("port", config_.listen.port, to_tcp_port);
        if (const auto tls = listen.find("tls")) {
            config_.listen.tls =
                read_tls(Mapping(*tls, {"certificate", "key", "ca", "crl", "fingerprints"}));
        }
        if (config_.listen.address.is_multicast()) {
            listen.place_of("address").fail("cannot listen on a multicast address");
        }
    }

    void check_node_security(const Value& topology) const {
        const Listen& listen = config_.listen;
        for (std::size_t i = 0; i < config_.topology.nodes.size(); ++i) {
            const Node& node = config_.topology.nodes[i];
            const auto place = [&](const char* key) {
                return topology.at("nodes").list()[i].at(key);
            };
            if (node.tls_name && !(listen.tls && listen.tls->ca)) {
                place("tls-name").fail("needs `listen.tls` with a `ca`");
            }
            if (node.md5_key && listen.address.is_ipv4() &&
                !node.pcc.value_or(node.router_id).is_ipv4()) {
                place("md5-key").fail("an IPv6 PCC cannot reach the IPv4 `listen.address`");
            }
        }
    }

    model::IpAddress to_endpoint(const Value& value) const {
        const auto address = model::IpAddress::parse(value.text());
        if (address && !nodes_.find(value.text())) {
            return *address;
        }
        return config_.topology.nodes[nodes_.resolve(value)].router_id;
    }

    void add_policy(const Value& value) {
        const Mapping entry(value,
                            {"name", "headend", "endpoint", "color", "preference", "binding-sid",
                             "explicit-null", "paths", "bandwidth", "protection", "bidirectional"});
        entry.refuse("bandwidth", "reserve bandwidth; give `paths` with weights");
        entry.refuse("protection", "compute backups; give them in `paths`");
        entry.refuse("bidirectional", "set up bidirectional paths");
        PlacedPolicy policy{.headend = nodes_.resolve(entry.required("headend")),
                            .candidate = read_candidate(entry, config_.policies.size() + 1)};
        model::CandidatePath& candidate = policy.candidate;
        candidate.endpoint = to_endpoint(entry.required("endpoint"));
        candidate.id.origin = model::Origin::pcep;
        candidate.id.originator = config_.listen.address;
        if (candidate.paths.empty()) {
            entry.place_of("paths").fail("this release does not compute paths; give `paths`");
        }
        check_depth(policy, entry);
        headends_[policy.headend].add(candidate, entry);
        config_.policies.push_back(std::move(policy));
    }

    void check_depth(const PlacedPolicy& policy, const Mapping& entry) const {
        const Node& headend = config_.topology.nodes[policy.headend];
        for (std::size_t i = 0; headend.msd && i < policy.candidate.paths.size(); ++i) {
            if (const std::size_t depth = policy.candidate.paths[i].labels.size();
                depth > *headend.msd) {
                entry.list("paths")[i].at("labels").fail(fmt::format(
                    "{} labels; the `msd` of {} is {}", depth, quote(headend.name), *headend.msd));
            }
        }
    }

    void add_tree(const Value& value) {
        const Mapping entry(value, {"name", "source", "group", "ingress", "egresses", "sub-domain",
                                    "bits", "objective"});
        if (const auto objective = entry.find("objective")) {  // `bits` leave it nothing to choose
            to_choice(*objective, {"cost", "bit-sets", "bit-distance"});
        }
        const BierDomain& bier = config_.topology.bier;
        std::uint8_t sub_domain = bier.sub_domain;
        entry.read("sub-domain", sub_domain, to_number<std::uint8_t>);
        // Of another sub-domain the topology does not say how long its bitstrings are.
        const std::uint16_t length =
            sub_domain == bier.sub_domain ? bier.bitstring_length : kMaxBitstringLength;
        PlacedTree placed{
            .ingress = nodes_.resolve(entry.required("ingress")),
            .tree = read_tree(entry, config_.multicast.size() + 1, sub_domain, length)};
        if (!entry.find("bits")) {
            entry.place_of("bits").fail("this release does not compute trees; give `bits`");
        }
        if (!entry.list("egresses").empty()) {
            placed.egresses = nodes_.resolve_all<NodeIndex>(entry.required("egresses"), SIZE_MAX);
        }
        headends_[placed.ingress].add(placed.tree, entry);
        config_.multicast.push_back(std::move(placed));
    }

    PceConfig config_;
    Names nodes_{"node"};
    std::map<NodeIndex, Headend> headends_;
};

}  // namespace

PceConfig read_pce_config(const std::filesystem::path& file) {
    const Document document(file);
    return PceReader().read(Mapping(
        Value(document), {"api", "listen", "pcep", "topology", "policies", "multicast", "state"}));
}

}  // namespace braid::config
