#include "control/router/forwarding/route_table.hpp"

#include <algorithm>

#include <tbb/parallel_sort.h>

namespace braid::router {
namespace {

using model::Prefix;

// RFC 1812 section 5.3.7, RFC 3927 section 7, RFC 4291 section 2.5.
const std::vector<Prefix>& martians() {
    const auto parse = [](const char* text) { return Prefix::parse(text).value(); };
    static const std::vector all{parse("0.0.0.0/8"),        parse("127.0.0.0/8"),
                                 parse("169.254.0.0/16"),   parse("255.255.255.255/32"),
                                 parse("::/127"),           parse("fe80::/10"),
                                 parse("::ffff:7f00:0/104")};
    return all;
}

Prefix host_prefix(const model::IpAddress& address) {
    return {address, static_cast<std::uint8_t>(address.bit_count())};
}

bool is_own(tables::TargetId target) {
    return target == tables::kLocalAddress || tables::is_local_sid(target);
}

bool is_martian(const Prefix& prefix) {
    return std::ranges::any_of(martians(), [&](const Prefix& martian) {
        return prefix.length >= martian.length && martian.contains(prefix.address);
    });
}

// Of equal prefixes the first counts.
std::vector<RouteTable::Route> built_in_routes(const config::RouterConfig& config) {
    using Route = RouteTable::Route;
    std::vector<Route> routes;
    for (const config::LocalSid& sid : config.srv6.sids) {
        const auto index = static_cast<tables::TargetId>(&sid - config.srv6.sids.data());
        routes.push_back({host_prefix(sid.sid), tables::kFirstLocalSid + index});
    }
    // Without these, a packet for the router would follow a default route out again.
    for (const model::IpAddress& own : {config.router_id, config.srv6.source}) {
        routes.push_back({host_prefix(own), tables::kLocalAddress});
    }
    std::vector<Route> subnets;
    for (const config::Interface& interface : config.interfaces) {
        for (const Prefix& own : interface.addresses) {
            routes.push_back({host_prefix(own.address), tables::kLocalAddress});
            if (!own.address.is_link_local()) {
                subnets.push_back(
                    {{own.address.masked(own.length), own.length}, tables::kConnected});
            }
        }
    }
    routes.insert(routes.end(), subnets.begin(), subnets.end());
    for (const Prefix& martian : martians()) {
        routes.push_back({martian, tables::kMartianAddress});
    }
    std::ranges::stable_sort(routes, {}, &Route::prefix);
    return routes;
}

// Null if the sorted routes have none with that prefix.
auto* find_route(auto& routes, const Prefix& prefix) {
    const auto found = std::ranges::lower_bound(routes, prefix, {}, &RouteTable::Route::prefix);
    return found != routes.end() && found->prefix == prefix ? &*found : nullptr;
}

}  // namespace

void RouteTable::load(const config::RouterConfig& config, std::vector<Route> routes) {
    routes_ = std::move(routes);
    const auto is_before = [](const Route& a, const Route& b) { return a.prefix < b.prefix; };
    if (routes_.size() > config::kRoutesWorthAThread) {
        tbb::parallel_sort(routes_, is_before);
    } else {
        std::ranges::sort(routes_, is_before);
    }
    built_in_ = built_in_routes(config);
    const auto own = routes_.insert(routes_.end(), built_in_.begin(), built_in_.end());
    // Of equal prefixes the first stays, so the file has the last word.
    std::ranges::inplace_merge(routes_, own, is_before);
    const auto is_same = [](const Route& a, const Route& b) { return a.prefix == b.prefix; };
    routes_.erase(std::unique(routes_.begin(), routes_.end(), is_same), routes_.end());
    const std::size_t ipv4_count = std::ranges::count_if(
        routes_, [](const Route& route) { return route.prefix.address.is_ipv4(); });
    tables_.ipv4_routes.reserve(ipv4_count);
    tables_.ipv6_routes.reserve(routes_.size() - ipv4_count);
    for (const auto& [prefix, target] : routes_) {
        trie_of(prefix).insert(prefix.address.bytes(), prefix.length, target);
    }
}

void RouteTable::update(std::vector<Route> routes, std::vector<Prefix> removed) {
    ++version_;
    std::erase_if(removed, [&](const Prefix& prefix) {
        const Route* hidden = find_route(built_in_, prefix);
        if (hidden != nullptr) {
            routes.push_back(*hidden);
        }
        return hidden != nullptr;
    });
    std::vector<Route> added;
    for (const Route& route : routes) {
        if (Route* old = find_route(routes_, route.prefix)) {
            old->target = route.target;
        } else {
            added.push_back(route);
        }
    }
    std::ranges::sort(added, {}, &Route::prefix);
    std::ranges::inplace_merge(routes_, routes_.insert(routes_.end(), added.begin(), added.end()),
                               {}, &Route::prefix);
    if (!removed.empty()) {
        std::ranges::sort(removed);
        std::erase_if(routes_, [&](const Route& route) {
            return std::ranges::binary_search(removed, route.prefix);
        });
    }

    // A prefix sorts before those within it. It comes after them, and goes before them.
    std::ranges::sort(routes, std::greater{}, &Route::prefix);
    for (const Route& route : routes) {
        publish(route.prefix);
        publish_hosts_within(route.prefix);
    }
    for (const Prefix& prefix : removed) {
        publish_hosts_within(prefix);
        publish(prefix);
    }
}

const RouteTable::Route* RouteTable::find(const Prefix& prefix) const {
    return find_route(routes_, prefix);
}

void RouteTable::steer(const Prefix& prefix, tables::TargetId target, bool as_route) {
    flowspecs_[prefix] = {target, as_route};
    publish_within(prefix);
}

void RouteTable::withdraw(const Prefix& prefix, tables::TargetId target) {
    if (const auto found = flowspecs_.find(prefix);
        found != flowspecs_.end() && found->second.target == target) {
        flowspecs_.erase(found);
        publish_within(prefix);
    }
}

void RouteTable::add_host(const model::IpAddress& address, tables::TargetId target) {
    hosts_[host_prefix(address)] = target;
    publish(host_prefix(address));
}

void RouteTable::remove_host(const model::IpAddress& address) {
    hosts_.erase(host_prefix(address));
    publish(host_prefix(address));
}

tables::TargetId RouteTable::lookup(const model::IpAddress& address) const {
    return trie_of(host_prefix(address)).reader().lookup(address.bytes().data());
}

bool RouteTable::forwards(const Prefix& prefix) {
    return tables_.is_reachable(lookup(prefix.address));
}

void RouteTable::publish_within(const Prefix& outer) {
    publish(outer);
    for (auto route = std::ranges::upper_bound(routes_, outer, {}, &Route::prefix);
         route != routes_.end() && outer.contains(route->prefix.address); ++route) {
        publish(route->prefix);
    }
    for (auto inner = flowspecs_.upper_bound(outer);
         inner != flowspecs_.end() && outer.contains(inner->first.address); ++inner) {
        publish(inner->first);
    }
    publish_hosts_within(outer);
}

void RouteTable::publish_hosts_within(const Prefix& outer) {
    for (auto host = hosts_.upper_bound(outer);
         host != hosts_.end() && outer.contains(host->first.address); ++host) {
        publish(host->first);
    }
}

void RouteTable::publish(const Prefix& prefix) {
    const Route* route = find_route(routes_, prefix);
    const bool is_listed = route != nullptr;
    const auto host = hosts_.find(prefix);
    const bool is_routed =
        is_listed || (host != hosts_.end() && (is_own(host->second) || is_on_link(prefix)));
    const auto own = flowspecs_.find(prefix);
    if (!is_routed && (own == flowspecs_.end() || is_martian(prefix))) {
        return trie_of(prefix).erase(prefix.address.bytes(), prefix.length);
    }
    tables::TargetId target = is_listed   ? route->target
                              : is_routed ? host->second
                                          : tables::kNoRoute;
    if (!is_own(target) && target != tables::kMartianAddress) {
        target = overriding(prefix).value_or(own != flowspecs_.end() ? own->second.target : target);
    }
    trie_of(prefix).insert(prefix.address.bytes(), prefix.length, target);
}

// A host that speaks up must not take its address out of a longer route than its subnet.
bool RouteTable::is_on_link(const Prefix& host) const {
    for (int length = host.length; length >= 0; --length) {
        const Prefix outer{host.address.masked(length), std::uint8_t(length)};
        if (flowspecs_.contains(outer)) {
            return false;
        }
        if (const Route* route = find_route(routes_, outer)) {
            return route->target == tables::kConnected;
        }
    }
    return false;
}

// The target of the most specific flowspec that takes all of the prefix.
std::optional<tables::TargetId> RouteTable::overriding(const Prefix& prefix) const {
    for (int length = prefix.length; length >= 0; --length) {
        const auto found = flowspecs_.find({prefix.address.masked(length), std::uint8_t(length)});
        if (found != flowspecs_.end() && !found->second.as_route) {
            return found->second.target;
        }
    }
    return std::nullopt;
}

tables::PrefixTrie& RouteTable::trie_of(const Prefix& prefix) const {
    return prefix.address.is_ipv4() ? tables_.ipv4_routes : tables_.ipv6_routes;
}

}  // namespace braid::router
