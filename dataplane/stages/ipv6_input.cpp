// Checks, hashes and routes IPv6, and decrements its hop limit.
//
// Exits: forward, multicast; ipv6-header, martian-address, ttl-expired.

#include "dataplane/net/flow_hash.hpp"
#include "dataplane/stages/ip_checks.hpp"
#include "dataplane/stages/stages.hpp"

namespace braid::stages {

void ipv6_input(Context& context) {
    const auto routes = context.tables.ipv6_routes.reader();
    Batch<RoutedPacket>::Appender forward(context.forward);
    for (const Packet& packet : context.ipv6.take()) {
        auto& ip = net::header_at<net::Ipv6Header>(packet.data);
        const std::optional<Drop> fault = fault_of(ip, packet.length);
        if (fault || ip.hop_limit <= 1) [[unlikely]] {
            context.drop(packet.mbuf, fault.value_or(Drop::ttl_expired));
            continue;
        }
        const std::uint32_t hash = net::hash_ipv6(context.hash_seed, packet.data);
        --ip.hop_limit;
        if (ip.is_multicast()) {
            context.multicast.push({{packet.mbuf, packet.data, ip.total_length()}, hash});
            continue;
        }
        forward.push({.mbuf = packet.mbuf,
                      .data = packet.data,
                      .length = static_cast<std::uint16_t>(ip.total_length()),
                      .ether_type = net::kEtherTypeIpv6,
                      .shim = net::Shim(0, true, ip.hop_limit).wire(),
                      .hash = hash,
                      .target = routes.lookup(ip.destination.data())});
    }
}

}  // namespace braid::stages
