#include "control/config/pce_config.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>
#include <netinet/in.h>

#include "control/config/assignment.hpp"
#include "control/config/bit_assignment.hpp"
#include "control/config/entry_sections.hpp"
#include "control/config/pcep_section.hpp"
#include "control/config/topology_keys.hpp"
#include "control/config/topology_source.hpp"

namespace braid::config {
namespace {

constexpr std::array<std::string_view, 10> kPceSections{"api",      "metrics",  "state", "threads",
                                                        "listen",   "pcep",     "peers", "topology",
                                                        "policies", "multicast"};
constexpr std::chrono::milliseconds kMinRetryAfter{10};

// A lone address is a prefix of one host.
model::Prefix to_allowed(const Value& value) {
    if (const auto address = model::IpAddress::parse(value.text())) {
        return {to_host_address(value), static_cast<std::uint8_t>(address->bit_count())};
    }
    return to_network(value);
}

void read_listen(const Value& section, Listen& listen) {
    const Mapping entry(section, {"address", "port", "tls", "allow"});
    entry.read("address", listen.address, to_address);
    entry.read("port", listen.port, to_tcp_port);
    if (const auto tls = entry.find("tls")) {
        listen.tls = read_tls(Mapping(*tls, {"certificate", "key", "ca", "crl", "fingerprints"}));
    }
    if (listen.address.is_multicast()) {
        entry.place_of("address").fail("cannot listen on a multicast address");
    }
    for (const Value& prefix : entry.list("allow")) {
        listen.allow.push_back(to_allowed(prefix));
    }
}

void read_sessions(const Value& section, PceConfig& config) {
    const Mapping pcep(
        section, {"keepalive", "dead-timer", "state-timeout", "request-timeout", "retry-after",
                  "max-sessions", "max-lsps", "association-range", "bier-code-points"});
    config.timers = read_timers(pcep);
    pcep.read("state-timeout", config.state_timeout, to_milliseconds);
    pcep.read("request-timeout", config.request_timeout, to_request_timeout);
    pcep.read("retry-after", config.retry_after, to_milliseconds);
    if (config.retry_after < kMinRetryAfter) {
        pcep.place_of("retry-after").fail("must be at least 10ms");
    }
    pcep.read("max-sessions", config.max_sessions, to_number<std::uint32_t, 1, 1'000'000>);
    pcep.read("max-lsps", config.max_lsps, to_number<std::uint32_t, 1, 100'000'000>);
    pcep.read("association-range", config.association_range, read_association_range);
    pcep.read("bier-code-points", config.bier_code_points, read_bier_code_points);
}

std::vector<Pce> read_peers(const std::vector<Value>& values, const Listen& listen) {
    std::vector<Pce> peers;
    Unique<std::pair<model::IpAddress, std::uint16_t>> seen;
    for (const Value& value : values) {
        const Mapping entry(value, {"address", "port", "source", "multipath-draft", "composite",
                                    "color-form", "tls", "md5-key"});
        entry.warn_of_idle({"multipath-draft", "composite", "color-form"},
                           "on a peer, which is asked only for ingresses");
        std::optional<model::IpAddress> source;
        entry.read("source", source, to_host_address);
        const Pce& peer = peers.emplace_back(read_pce(entry, source));
        seen.claim({peer.address, peer.port}, value, "peer " + peer.address.to_string());
        if (peer.address == listen.address && peer.port == listen.port) {
            entry.place_of("address").fail("this PCE itself listens there");
        }
    }
    return peers;
}

// Where the trees that are to be computed start, as far as the file tells.
std::vector<NodeIndex> ingresses_of(const PceConfig& config) {
    std::vector<NodeIndex> ingresses;
    for (const TreeEntry& entry : config.entries.multicast) {
        if (entry.has_ingress && !entry.given_bits) {
            ingresses.push_back(entry.demand.ingress);
        }
        for (NodeIndex i = 0; !entry.has_ingress && i < config.topology.nodes.size(); ++i) {
            if (std::ranges::any_of(config.topology.nodes[i].prefixes, [&](const auto& prefix) {
                    return prefix.contains(*entry.tree.flow.source);
                })) {
                ingresses.push_back(i);
            }
        }
    }
    std::ranges::sort(ingresses);
    ingresses.erase(std::unique(ingresses.begin(), ingresses.end()), ingresses.end());
    return ingresses;
}

void read_network(const Mapping& root, PceConfig& config) {
    const auto section = root.find("topology");
    const TopologyExtras extras =
        section ? read_topology_section(*section, config) : TopologyExtras();
    EntryReader reader(config.topology);
    if (extras.demand_settings) {
        reader.add_demands(*extras.demand_settings, extras.demands);
    }
    for (const Value& policy : root.list("policies")) {
        reader.add_policy(policy);
    }
    for (const Value& tree : root.list("multicast")) {
        reader.add_tree(tree);
    }
    config.entries = std::move(reader).finish();
    for (PolicyEntry& policy : config.entries.policies) {
        policy.candidate.id.originator = config.listen.address;
    }

    if (!assign_sids(config.topology, config.entries)) {
        root.place_of("topology").fail("its nodes and links need more SIDs than there are labels");
    }
    assign_lab_addresses(config);
    assign_bits(config.topology, extras.has_bitstring_length, ingresses_of(config));
}

std::string definition_of(const Value& entry) {
    if (!entry.find("name")) {
        entry.fail("an entry needs a `name`, by which it can be changed and deleted");
    }
    return entry.to_json();
}

}  // namespace

PceConfig read_pce_config(const std::filesystem::path& file) {
    const Document document(file);
    const Mapping root(Value(document), kPceSections);
    PceConfig config{.api = read_api(root, "pce"),
                     .listen = {.address = model::IpAddress::from_ipv4(INADDR_LOOPBACK)}};
    root.read("metrics", config.metrics,
              [](const Value& section) { return read_metrics(section, {}); });
    root.read("state", config.state, to_path);
    root.read("threads", config.threads, to_number<unsigned, 0, kMaxThreads>);
    if (const auto section = root.find("listen")) {
        read_listen(*section, config.listen);
    }
    if (const auto section = root.find("pcep")) {
        read_sessions(*section, config);
    }
    config.peers = read_peers(root.list("peers"), config.listen);
    read_network(root, config);
    config.entries.warnings = document.warnings();
    return config;
}

Entries read_entries(std::string_view text, const std::string& origin, const Topology& topology) {
    const Document document(text, origin);
    const Mapping root(Value(document), kPceSections);
    for (const std::string_view key : kPceSections) {
        if (const auto value = root.find(key); value && key != "policies" && key != "multicast") {
            value->fail("a PCE applies only `policies` and `multicast`; edit its file, and reload");
        }
    }
    EntryReader reader(topology);
    for (const Value& value : root.list("policies")) {
        PolicyEntry& policy = reader.add_policy(value);
        policy.definition = definition_of(value);
    }
    for (const Value& value : root.list("multicast")) {
        TreeEntry& tree = reader.add_tree(value);
        tree.definition = definition_of(value);
    }
    Entries entries = std::move(reader).finish();
    entries.warnings = document.warnings();
    return entries;
}

Link read_link_change(std::string_view text, Link link) {
    const Document document(text, "request");
    read_link_keys(Mapping(Value(document), {"up", "metric", "te-metric", "capacity", "delay",
                                             "affinities", "srlgs"}),
                   link);
    return link;
}

}  // namespace braid::config
