// Checks, hashes and routes IPv4, and decrements its TTL.
//
// Exits: forward, multicast; the host stack; ipv4-header, ipv4-checksum, martian-address,
// ttl-expired, local-address, control-limit.

#include <netinet/in.h>

#include "dataplane/stages/exceptions.hpp"
#include "dataplane/stages/ip_checks.hpp"
#include "dataplane/stages/ip_routing.hpp"
#include "dataplane/stages/stages.hpp"

namespace braid::stages {
namespace {

using net::Ipv4Header;

struct Ipv4 {
    static constexpr net::Be16 kEtherType = net::kEtherTypeIpv4;
    static constexpr unsigned kAddressWords = 1;
    static constexpr unsigned kDestinationOffset = offsetof(Ipv4Header, destination);
    static constexpr unsigned kTtlWordOffset = offsetof(Ipv4Header, ttl);

    static auto inspect(std::uint32_t seed, auto locate, auto available) {
        return net::inspect_ipv4(seed, locate, available);
    }
    static auto routes(const tables::Tables& tables) { return tables.ipv4_routes.reader(); }
};

void route_unusual_ipv4(Context& context, unsigned slot) {
    const Packet packet = context.burst.packet(slot);
    auto& ip = net::header_at<Ipv4Header>(packet.data);
    const std::optional<Drop> fault = fault_of(ip, packet.length);
    const Packet trimmed{packet.mbuf, packet.data, ip.total_length.host()};
    const tables::TargetId target = context.burst.targets[slot];
    // A host that has no address yet reports from 0.0.0.0 (RFC 3376 section 4.2.13).
    if (ip.protocol == IPPROTO_IGMP && ip.is_multicast() &&
        fault.value_or(Drop::martian_address) == Drop::martian_address) {
        hand_over(context, trimmed, {host::Kind::membership, net::kEtherTypeIpv4});
    } else if (fault == Drop::martian_address && ip.has_link_local_source() &&
               target == tables::kLocalAddress) {
        deliver_locally(context, trimmed);
    } else if (fault || (ip.ttl <= 1 && ip.is_multicast())) {
        context.drop(packet.mbuf, fault.value_or(Drop::ttl_expired));
    } else if (ip.ttl <= 1) {
        expire(context, trimmed, target);
    } else {
        ip.decrement_ttl();
        context.pass(ip.is_multicast() ? context.multicast : context.forward, slot,
                     routed_ip(trimmed, net::hash_ipv4(context.hash_seed, packet.data), target));
    }
}

}  // namespace

void ipv4_input(Context& context) {
    for (const unsigned slot : route_usual_packets<Ipv4>(context, context.ipv4.take())) {
        route_unusual_ipv4(context, slot);
    }
}

}  // namespace braid::stages
