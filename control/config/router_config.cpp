#include "control/config/router_config.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "control/config/bier_section.hpp"
#include "control/config/port_sections.hpp"
#include "control/config/sections.hpp"

namespace braid::config {
namespace {

// RFC 3032 section 2.1.
constexpr model::Label kIpv4ExplicitNull = 0;
constexpr model::Label kIpv6ExplicitNull = 2;

PolicyReference to_policy_reference(const Value& value) {
    if (!value.is_mapping()) {
        return to_name(value);
    }
    const Mapping reference(value, {"name", "color", "endpoint"});
    const auto name = reference.find("name");
    if (!name) {
        return ColorAndEndpoint{to_color(reference.required("color")),
                                to_address(reference.required("endpoint"))};
    }
    if (reference.find("color") || reference.find("endpoint")) {
        value.fail("give either `name`, or `color` and `endpoint`");
    }
    return to_name(*name);
}

std::optional<model::Label> to_out_label(const Value& value) {
    if (is_word(value, "pop")) {
        return std::nullopt;
    }
    if (value.text().find_first_of("0123456789") == std::string_view::npos) {
        value.fail(quote(value.text()) + " is neither a label nor `pop`");
    }
    const auto label = to_number<model::Label, 0, model::kMaxLabel>(value);
    if (label == model::kImplicitNull) {
        return std::nullopt;
    }
    if (label < model::kFirstUnreservedLabel && label != kIpv4ExplicitNull &&
        label != kIpv6ExplicitNull) {
        value.fail(fmt::format("label {} is reserved", label));
    }
    return label;
}

Pcep read_pcep(const Value& section) {
    const Mapping entry(section, {"source", "pces", "state-timeout", "keepalive", "dead-timer"});
    Pcep pcep{.timers = read_timers(entry)};
    entry.read("source", pcep.source, to_host_address);
    entry.read("state-timeout", pcep.state_timeout, to_milliseconds);
    Unique<std::pair<model::IpAddress, std::uint16_t>> seen;
    for (const Value& value : entry.list("pces")) {
        const Mapping peer(value, {"address", "port"});
        Pce pce{.address = to_host_address(peer.required("address"))};
        peer.read("port", pce.port, to_tcp_port);
        if (pcep.source && pcep.source->family() != pce.address.family()) {
            peer.place_of("address").fail(fmt::format("{} cannot be reached from the source {}",
                                                      pce.address.to_string(),
                                                      pcep.source->to_string()));
        }
        seen.claim({pce.address, pce.port}, value, "PCE " + pce.address.to_string());
        pcep.pces.push_back(pce);
    }
    return pcep;
}

// Reads the sections in the order in which they refer to each other.
class RouterReader {
public:
    RouterConfig read(const Mapping& root) && {
        config_.router_id = to_host_address(root.required("router-id"));
        config_.name = config_.router_id.to_string();
        root.read("name", config_.name, to_name);
        config_.api = read_api(root, config_.name);
        root.read("dataplane", config_.dataplane, read_dataplane);
        if (const auto ports = root.find("ports")) {
            config_.ports = read_ports(*ports, ports_);
        }
        if (const auto neighbors = root.find("neighbors")) {
            config_.neighbors = read_neighbors(*neighbors, config_.ports, ports_, neighbors_);
        }
        for (const Value& route : root.list("routes")) {
            add_route(route);
        }
        for (const Value& label : root.list("labels")) {
            add_label(label);
        }
        for (const Value& policy : root.list("policies")) {
            add_policy(policy);
        }
        config_.bier = read_sub_domains(root.list("bier"), ports_, neighbors_, headend_.labels());
        for (const Value& tree : root.list("multicast")) {
            add_tree(tree);
        }
        root.read("pcep", config_.pcep, read_pcep);
        return std::move(config_);
    }

private:
    std::vector<NeighborIndex> read_via(const Mapping& entry) const {
        if (entry.list("via").empty()) {
            return {};
        }
        return neighbors_.resolve_all<NeighborIndex>(entry.required("via"), kMaxNextHops);
    }

    void add_route(const Value& value) {
        const Mapping entry(value, {"prefix", "policy", "via"});
        const Value place = entry.required("prefix");
        const model::Prefix prefix = to_prefix(place);
        if (prefix.has_host_bits()) {
            place.fail(fmt::format("{} has host bits set; did you mean {}/{}?", prefix.to_string(),
                                   prefix.address.masked(prefix.length).to_string(),
                                   prefix.length));
        }
        if (prefix.address.is_multicast() && prefix.length >= (prefix.address.is_ipv4() ? 4 : 8)) {
            place.fail(prefix.to_string() + " is multicast, which `multicast` trees carry");
        }
        prefixes_.claim(prefix, place, "prefix " + prefix.to_string());
        Route route{.prefix = prefix, .via = read_via(entry)};
        entry.read("policy", route.policy, to_policy_reference);
        if (!route.policy && route.via.empty()) {
            value.fail("a route needs `via`, `policy` or both");
        }
        config_.routes.push_back(std::move(route));
    }

    void add_label(const Value& value) {
        const Mapping entry(value, {"in", "out", "via"});
        LabelEntry label{.in = to_unreserved_label(entry.required("in")), .via = read_via(entry)};
        entry.read("out", label.out, to_out_label);
        if (label.out && label.via.empty()) {
            entry.place_of("out").fail("a swap needs `via`");
        }
        headend_.labels().claim(label.in, label.in, entry.place_of("in"), "an incoming label");
        config_.labels.push_back(std::move(label));
    }

    void add_policy(const Value& value) {
        const Mapping entry(
            value, {"name", "color", "endpoint", "preference", "binding-sid", "delegate", "paths"});
        Policy policy{.candidate = read_candidate(entry, config_.policies.size() + 1)};
        model::CandidatePath& candidate = policy.candidate;
        candidate.id.originator = config_.router_id;
        if (candidate.color || entry.find("endpoint")) {
            candidate.endpoint = to_address(entry.required("endpoint"));
        }
        entry.read("delegate", policy.delegate, to_bool);
        if (candidate.paths.empty() && !policy.delegate) {
            entry.place_of("paths").fail(
                "this release does not request paths; give `paths` or `delegate: true`");
        }
        headend_.add(candidate, entry);
        config_.policies.push_back(std::move(policy));
    }

    void add_tree(const Value& value) {
        const Mapping entry(value, {"name", "source", "group", "sub-domain", "bits"});
        std::uint8_t id = config_.bier.size() == 1 ? config_.bier.front().id : 0;
        entry.read("sub-domain", id, to_number<std::uint8_t>);
        const auto domain = std::ranges::find(config_.bier, id, &SubDomain::id);
        if (domain == config_.bier.end()) {
            entry.place_of("sub-domain").fail(fmt::format("`bier` has no sub-domain {}", id));
        }
        config_.multicast.push_back(
            read_tree(entry, config_.multicast.size() + 1, id, domain->bitstring_length));
        headend_.add(config_.multicast.back(), entry);
    }

    RouterConfig config_;
    Names ports_{"port"};
    Names neighbors_{"neighbor"};
    Unique<model::Prefix> prefixes_;
    Headend headend_;
};

}  // namespace

RouterConfig read_router_config(const std::filesystem::path& file) {
    const Document document(file);
    return RouterReader().read(
        Mapping(Value(document), {"name", "router-id", "api", "dataplane", "ports", "neighbors",
                                  "routes", "labels", "policies", "bier", "multicast", "pcep"}));
}

}  // namespace braid::config
