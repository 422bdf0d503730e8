#include "control/router/neighbors/resolver.hpp"

#include <utility>

#include <nlohmann/json.hpp>

#include "control/router/icmp/fragments.hpp"

namespace braid::router {
namespace {

// Where several neighbors share a station, the first MAC that one gives is the station's.
std::map<resolution::Station, std::optional<net::Mac>> stations_of(
    const config::Neighbors& neighbors) {
    std::map<resolution::Station, std::optional<net::Mac>> stations;
    for (const auto& [id, neighbor] : neighbors) {
        if (!neighbor.address) {
            continue;
        }
        std::optional<net::Mac>& mac = stations[{neighbor.interface, *neighbor.address}];
        if (!mac && neighbor.mac) {
            mac = neighbor.mac->bytes;
        }
    }
    return stations;
}

nlohmann::ordered_json neighbor_row(const config::Neighbor& neighbor,
                                    const config::RouterConfig& config,
                                    const std::optional<net::Mac>& mac, tables::Liveness liveness,
                                    resolution::Cache::State state, bool is_configured) {
    using Json = nlohmann::ordered_json;
    constexpr auto kStateNames =
        std::to_array({"incomplete", "failed", "stale", "reachable", "probing", "static"});
    Json row;
    row["name"] = neighbor.name;
    row["port"] = config.interfaces[neighbor.interface].name;
    row["address"] = neighbor.address ? Json(neighbor.address->to_string()) : Json();
    row["mac"] = mac ? Json(model::MacAddress{*mac}.to_string()) : Json();
    row["up"] = mac && liveness != tables::Liveness::down;
    row["held"] = mac && is_held(liveness);
    row["state"] = kStateNames[static_cast<std::size_t>(state)];
    row["configured"] = is_configured;
    return row;
}

}  // namespace

Resolver::Resolver(const HostSurroundings& around, Icmp& icmp)
    : around_(around),
      icmp_(icmp),
      cache_(around.config.resolution),
      bindings_(around),
      announcer_(around.config, around.interfaces),
      is_up_(around.config.ports.size()) {
    follow_neighbors({}, {});
}

void Resolver::follow_neighbors(const config::Neighbors& old, Time now) {
    if (old == around_.config.neighbors) {
        return;
    }
    bindings_.follow_neighbors(old);
    auto removed = stations_of(old);
    for (const auto& [station, mac] : stations_of(around_.config.neighbors)) {
        const bool is_up = is_up_[around_.interfaces[station.interface].config.port];
        perform(cache_.configure(station, mac, is_up ? now : Time::max()));
        removed.erase(station);
    }
    for (const auto& [station, mac] : removed) {
        const bool is_up = is_up_[around_.interfaces[station.interface].config.port];
        perform(cache_.unconfigure(station, is_up && bindings_.has_route(station), now));
    }
}

void Resolver::receive(const host::Punted& packet, Time now) {
    if (packet.kind == host::Kind::unresolved) {
        return resolve(packet, now);
    }
    const HostInterface& interface = around_.interfaces[packet.interface];
    const auto message = resolution::parse_message(packet);
    if (!message) {
        ++counters_.malformed;
    } else if (follow_link(interface.config.port, now)) {
        hear(interface, *message, now);
    }
}

void Resolver::advance(Time now) {
    for (std::size_t port = 0; port < is_up_.size(); ++port) {
        follow_link(port, now);
    }
    watch_rate_limits(now);
    for (const resolution::Frame& frame : announcer_.advance(now)) {
        if (is_up_[around_.interfaces[frame.injection.to].config.port]) {
            send(frame, counters_.announcements);
        }
    }
    perform(cache_.advance(now));
}

void Resolver::hear(const HostInterface& interface, const resolution::Message& message, Time now) {
    const auto& claim = message.claim;
    if (claim && answers_for(interface, claim->address)) {
        if (claim->mac != interface.mac) {  // else the link has reflected our own
            ++counters_.conflicts;
            announcer_.defend(interface, *claim, now);
        }
        return;
    }
    const bool is_for_us = message.target && answers_for(interface, *message.target);
    if (is_for_us && message.is_question) {
        send(resolution::answer(interface, message), counters_.answers);
    }
    if (claim) {
        const bool may_create = is_for_us && bindings_.is_connected({interface.id, claim->address});
        perform(cache_.hear(interface.id, *claim, may_create, now));
    }
}

// Besides the interface's addresses: a SID or router ID in its subnets, and what an unnumbered
// interface borrows.
bool Resolver::answers_for(const HostInterface& interface, const model::IpAddress& address) const {
    const Interfaces& interfaces = around_.interfaces;
    return interface.has_address(address) ||
           (interfaces.is_own(address) && !address.is_link_local() &&
            (interfaces.connected_to(address) == &interface ||
             interfaces.source_for(&interface, address) == address));
}

void Resolver::resolve(const host::Punted& packet, Time now) {
    const std::optional<Station> station = next_hop_of(packet);
    if (station && follow_link(around_.interfaces[station->interface].config.port, now)) {
        perform(cache_.send(*station, packet, now));
    } else {
        refuse(packet);
    }
}

std::optional<resolution::Station> Resolver::next_hop_of(const host::Punted& packet) const {
    if (packet.neighbor != tables::kNoNeighbor) {
        // An alias may have been removed since, and its ID given to a host.
        const tables::NeighborId id = around_.dataplane.neighbors().parent(packet.neighbor);
        const auto& all = around_.config.neighbors;
        return all.contains(id) && all.at(id).address
                   ? std::optional(Station{all.at(id).interface, *all.at(id).address})
                   : std::nullopt;
    }
    const auto ip = IpPacket::parse(packet.bytes);
    const HostInterface* interface =
        ip ? around_.interfaces.connected_to(ip->destination) : nullptr;
    if (interface == nullptr || !bindings_.is_connected({interface->id, ip->destination})) {
        return std::nullopt;
    }
    return Station{interface->id, ip->destination};
}

bool Resolver::follow_link(tables::PortId port, Time now) {
    const bool is_up = around_.dataplane.is_up(port);
    if (is_up == is_up_[port]) {
        return is_up;
    }
    is_up_[port] = is_up;
    for (const HostInterface& interface : around_.interfaces.all()) {
        if (interface.config.port == port) {
            perform(cache_.set_link(interface.id, is_up, now));
            if (is_up) {
                announcer_.link_is_up(interface, now);
            }
        }
    }
    return is_up;
}

// A flood of ARP or ND crowds out the answers to refreshes, and must not take next hops down.
void Resolver::watch_rate_limits(Time now) {
    if (now < next_look_at_limits_) {
        return;
    }
    next_look_at_limits_ = now + around_.config.resolution.retry_interval;
    decltype(limited_) limited{};
    for (const runtime::WorkerStatus& worker : around_.dataplane.worker_status()) {
        std::ranges::transform(limited, worker.resolution_limited, limited.begin(), std::plus{});
    }
    for (const HostInterface& interface : around_.interfaces.all()) {
        if (limited[interface.config.port] != limited_[interface.config.port]) {
            cache_.excuse_silence(interface.id, now);
        }
    }
    limited_ = limited;
}

void Resolver::perform(const Cache::Actions& actions) {
    for (const Cache::Action& action : actions) {
        std::visit([&](const auto& what) { perform(action.station, what); }, action.what);
    }
}

void Resolver::perform(const Station& station, const Cache::Ask& ask) {
    const HostInterface& interface = around_.interfaces[station.interface];
    auto source = around_.interfaces.source_for(&interface, station.address);
    if (!station.address.is_ipv4() && !(source && interface.has_address(*source))) {
        source = interface.link_local;  // RFC 4861 section 7.2.2
    }
    send(resolution::question(interface, source.value_or(model::IpAddress()), station.address,
                              ask.mac),
         counters_.questions);
}

void Resolver::perform(const Station& station, const Cache::Learn& learn) {
    bindings_.bind(station, learn.mac);
}

void Resolver::perform(const Station& station, const Cache::Lose& /*lose*/) {
    bindings_.unbind(station);
}

// What is for a host has yet to be held against its link's MTU.
void Resolver::perform(const Station& station, const Cache::Release& release) {
    using Way = host::Injection::Way;
    const host::Punted& packet = release.packet;
    const unsigned mtu = around_.interfaces[station.interface].mtu;
    const bool fits = packet.bytes.size() <= mtu;
    if (!fits && !may_be_fragmented(packet.bytes)) {
        host::Punted too_big = packet;
        too_big.kind = host::Kind::too_big;
        too_big.target = tables::kConnected;
        too_big.detail = mtu;
        return icmp_.report(too_big);
    }
    const Way way = !fits && bindings_.has_route(station) ? Way::routed : Way::link;
    around_.channel().send({way, packet.ether_type, station.interface, release.mac}, packet.bytes);
}

void Resolver::perform(const Station& /*station*/, const Cache::Refuse& refusal) {
    refuse(refusal.packet);
}

void Resolver::refuse(const host::Punted& packet) {
    ++counters_.unreachable;
    icmp_.report(packet);
}

void Resolver::send(const resolution::Frame& frame, std::uint64_t& counter) {
    counter += around_.channel().send(frame.injection, frame.payload) ? 1 : 0;
}

nlohmann::ordered_json Resolver::neighbor(tables::NeighborId id) const {
    const auto found = around_.config.neighbors.find(id);
    if (found == around_.config.neighbors.end()) {
        return {};
    }
    const config::Neighbor& neighbor = found->second;
    return neighbor_row(neighbor, around_.config, around_.dataplane.neighbors().mac(id),
                        around_.dataplane.tables().neighbors[id].liveness,
                        neighbor.mac
                            ? Cache::State::fixed
                            : cache_.entries().at({neighbor.interface, *neighbor.address}).state,
                        true);
}

nlohmann::ordered_json Resolver::host(const Station& station) const {
    const auto entry = cache_.entries().find(station);
    if (entry == cache_.entries().end() || entry->second.is_configured) {
        return {};
    }
    return neighbor_row({.name = station.address.to_string(),
                         .interface = station.interface,
                         .address = station.address},
                        around_.config, entry->second.mac, tables::Liveness::up,
                        entry->second.state, false);
}

std::vector<resolution::Station> Resolver::hosts() const {
    std::vector<Station> stations;
    for (const auto& [station, entry] : cache_.entries()) {
        if (!entry.is_configured) {
            stations.push_back(station);
        }
    }
    return stations;
}

nlohmann::ordered_json Resolver::counters() const {
    const Cache::Counters& cache = cache_.counters();
    return {{"hosts", cache_.host_count()},           {"questions", counters_.questions},
            {"answers", counters_.answers},           {"announcements", counters_.announcements},
            {"malformed", counters_.malformed},       {"conflicts", counters_.conflicts},
            {"mac-changes", cache.mac_changes},       {"held", cache.held},
            {"hold-overflows", cache.hold_overflows}, {"unreachable", counters_.unreachable},
            {"evictions", cache.evictions},           {"table-full", cache.table_full}};
}

}  // namespace braid::router
