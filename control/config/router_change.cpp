#include "control/config/router_change.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "control/config/value.hpp"

namespace braid::config {
namespace {

using RestartKeys = std::vector<std::string>;

// Lists the keys that differ between two of a section.
template <typename Section>
struct Comparison {
    const Section& old;
    const Section& next;
    std::string prefix;
    RestartKeys& keys;

    const Comparison& operator()(std::string_view key, const auto& member) const {
        if (std::invoke(member, old) != std::invoke(member, next)) {
            keys.push_back(prefix + std::string(key));
        }
        return *this;
    }
};

template <typename Section>
Comparison<Section> compare(const Section& old, const Section& next, std::string prefix,
                            RestartKeys& keys) {
    return {old, next, std::move(prefix), keys};
}

void compare_dataplanes(const Dataplane& old, const Dataplane& next, RestartKeys& keys) {
    const auto key = compare(old, next, "dataplane.", keys);
    key("workers", &Dataplane::workers);
    key("cpus", &Dataplane::cpus);
    key("idle", &Dataplane::poll);
    key("revert-after", &Dataplane::revert_after);
    key("hash-seed", &Dataplane::hash_seed);
    key("vector-code", &Dataplane::vector_code);
    key("buffers", &Dataplane::buffers);
}

// Those that only one of the lists has, or else a new order.
template <typename Entry>
bool compare_names(const std::vector<Entry>& old, const std::vector<Entry>& next,
                   RestartKeys& keys) {
    if (std::ranges::equal(old, next, {}, &Entry::name, &Entry::name)) {
        return true;
    }
    const std::size_t before = keys.size();
    const auto list_missing = [&keys](const auto& entries, const auto& from, const char* how) {
        for (const Entry& entry : entries) {
            if (std::ranges::find(from, entry.name, &Entry::name) == from.end()) {
                keys.push_back(fmt::format("ports ({} is {})", quote(entry.name), how));
            }
        }
    };
    list_missing(next, old, "added");
    list_missing(old, next, "removed");
    if (keys.size() == before) {
        keys.emplace_back("ports (their order)");
    }
    return false;
}

void compare_ports(const RouterConfig& old, const RouterConfig& next, RestartKeys& keys) {
    if (!compare_names(old.ports, next.ports, keys) ||
        !compare_names(old.interfaces, next.interfaces, keys)) {
        return;
    }
    const auto prefix = [](const std::string& name) { return "ports[" + quote(name) + "]."; };
    for (std::size_t i = 0; i < old.ports.size(); ++i) {
        const auto key = compare(old.ports[i], next.ports[i], prefix(old.ports[i].name), keys);
        key("device", &Port::device);
        key("mac", &Port::mac);
        key("promiscuous", &Port::promiscuous);
        key("backpressure", &Port::backpressure);
        key("queues", &Port::queues);
    }
    for (std::size_t i = 0; i < old.interfaces.size(); ++i) {
        const Interface& interface = old.interfaces[i];
        const auto key = compare(interface, next.interfaces[i], prefix(interface.name), keys);
        key("id", [](const Interface& each) { return std::pair(each.port, each.vlan); });
        key("mtu", &Interface::mtu);
        key("addresses", &Interface::addresses);
        key("membership", &Interface::membership);
    }
}

// PCEP's Open and the buffer pools depend on these.
void compare_sub_domains(const RouterConfig& old, const RouterConfig& next, RestartKeys& keys) {
    if (!std::ranges::equal(old.bier, next.bier, {}, &SubDomain::id, &SubDomain::id)) {
        keys.emplace_back("bier (its list of sub-domains)");
        return;
    }
    for (std::size_t i = 0; i < old.bier.size(); ++i) {
        const auto key =
            compare(old.bier[i], next.bier[i], fmt::format("bier[{}].", old.bier[i].id), keys);
        key("bitstring-length", &SubDomain::bitstring_length);
        key("encapsulation", &SubDomain::encapsulation);
        key("multi-set-bift-id (whether there is one)",
            [](const SubDomain& each) { return each.multi_set_bift_id.has_value(); });
    }
}

void compare_pcep(const Pcep& old, const Pcep& next, RestartKeys& keys) {
    const std::size_t before = keys.size();
    const auto key = compare(old, next, "pcep.", keys);
    key("source", &Pcep::source);
    key("pces", &Pcep::pces);
    key("keepalive", [](const Pcep& each) { return each.timers.keepalive; });
    key("dead-timer", [](const Pcep& each) { return each.timers.dead_timer; });
    key("state-timeout", &Pcep::state_timeout);
    key("redelegation-timeout", &Pcep::redelegation_timeout);
    key("request-timeout", &Pcep::request_timeout);
    key("max-lsps", &Pcep::max_lsps);
    key("association-range", &Pcep::association_range);
    key("bier-form", &Pcep::bier_form);
    key("bier-code-points", &Pcep::bier_code_points);
    if (keys.size() == before && old != next) {
        keys.emplace_back("pcep");
    }
}

}  // namespace

RouterConfig without_long_lists(const RouterConfig& running) {
    return {.name = running.name,
            .router_id = running.router_id,
            .api = running.api,
            .metrics = running.metrics,
            .dataplane = running.dataplane,
            .ports = running.ports,
            .interfaces = running.interfaces,
            .neighbors = running.neighbors,
            .labels = running.labels,
            .bier = running.bier,
            .joins = running.joins,
            .srgb = running.srgb,
            .pcep = running.pcep,
            .srv6 = running.srv6,
            .policy_defaults = running.policy_defaults,
            .resolution = running.resolution,
            .reflector = running.reflector,
            .control_rates = running.control_rates};
}

void check_no_restart(const RouterConfig& running, const RouterConfig& next) {
    RestartKeys keys;
    const auto key = compare(running, next, "", keys);
    key("router-id", &RouterConfig::router_id);
    key("name", &RouterConfig::name);
    key("api", [](const RouterConfig& each) { return each.api.lexically_normal(); });
    key("metrics.listen", [](const RouterConfig& each) { return each.metrics.listen; });
    compare_dataplanes(running.dataplane, next.dataplane, keys);
    compare_ports(running, next, keys);
    compare_sub_domains(running, next, keys);
    compare_pcep(running.pcep, next.pcep, keys);
    key("srgb", &RouterConfig::srgb);
    key("srv6.source", [](const RouterConfig& each) { return each.srv6.source; });
    const auto is_same = [](const LocalSid& a, const LocalSid& b) {
        return a.sid == b.sid && a.behavior == b.behavior;
    };
    if (!std::ranges::equal(running.srv6.sids, next.srv6.sids, is_same)) {
        keys.emplace_back("srv6.sids");
    }
    key("resolution", &RouterConfig::resolution);
    key("sbfd", &RouterConfig::reflector);
    key("control-rates", &RouterConfig::control_rates);
    if (!keys.empty()) {
        fail_as_restart(fmt::format("{}", fmt::join(keys, ", ")));
    }
}

}  // namespace braid::config
