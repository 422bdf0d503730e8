// Checks, hashes and routes IPv6, and decrements its hop limit.
//
// Exits: forward, multicast, srv6; the host stack; ipv6-header, martian-address, ttl-expired,
// local-address, no-multicast-flow, srv6-header, control-limit.

#include "dataplane/stages/exceptions.hpp"
#include "dataplane/stages/ip_checks.hpp"
#include "dataplane/stages/ip_routing.hpp"
#include "dataplane/stages/stages.hpp"

namespace braid::stages {
namespace {

struct Ipv6 {
    static constexpr net::Be16 kEtherType = net::kEtherTypeIpv6;
    static constexpr unsigned kAddressWords = 4;
    static constexpr unsigned kDestinationOffset = offsetof(net::Ipv6Header, destination);
    static constexpr unsigned kTtlWordOffset = offsetof(net::Ipv6Header, payload_length);

    static auto inspect(std::uint32_t seed, auto locate, auto available) {
        return net::inspect_ipv6(seed, locate, available);
    }
    static auto routes(const tables::Tables& tables) { return tables.ipv6_routes.reader(); }
};

// For what must not leave its link, or can go no further. Some of it is for this router.
[[gnu::cold, gnu::noinline]] void stop_ipv6(Context& context, unsigned slot,
                                            std::optional<Drop> fault) {
    Packet packet = context.burst.packet(slot);
    const auto& ip = net::header_at<net::Ipv6Header>(packet.data);
    if (fault == Drop::ipv6_header || ip.source[0] == 0xff) {
        return context.drop(packet.mbuf, *fault);
    }
    packet.length = ip.total_length();
    if (ip.is_multicast()) {
        // MLDv1 and queries go to the group itself.
        const auto kind = host_kind_of(packet);
        if (kind == host::Kind::membership || (kind && ip.is_link_multicast())) {
            return deliver_locally(context, packet);
        }
        return context.drop(
            packet.mbuf,
            fault.value_or(ip.hop_limit <= 1 ? Drop::ttl_expired : Drop::no_multicast_flow));
    }
    const tables::TargetId target = context.burst.targets[slot];
    if (fault && tables::is_local_sid(target) && host_kind_of(packet)) {
        deliver_locally(context, packet);  // a SID may be an interface's address too
    } else if (fault && target != tables::kLocalAddress) {
        context.drop(packet.mbuf, *fault);
    } else if (tables::is_local_sid(target)) {
        context.pass(context.srv6, slot, packet);
    } else {
        expire(context, packet, target);
    }
}

void route_unusual_ipv6(Context& context, unsigned slot) {
    Packet packet = context.burst.packet(slot);
    auto& ip = net::header_at<net::Ipv6Header>(packet.data);
    const std::optional<Drop> fault = fault_of(ip, packet.length);
    if (fault || ip.hop_limit <= 1 || ip.is_link_multicast()) [[unlikely]] {
        return stop_ipv6(context, slot, fault);
    }
    packet.length = ip.total_length();
    const tables::TargetId target = context.burst.targets[slot];
    if (tables::is_local_sid(target)) {
        return context.pass(context.srv6, slot, packet);
    }
    --ip.hop_limit;
    context.pass(ip.is_multicast() ? context.multicast : context.forward, slot,
                 routed_ip(packet, net::hash_ipv6(context.hash_seed, packet.data), target));
}

}  // namespace

void ipv6_input(Context& context) {
    for (const unsigned slot : route_usual_packets<Ipv6>(context, context.ipv6.take())) {
        route_unusual_ipv6(context, slot);
    }
}

}  // namespace braid::stages
