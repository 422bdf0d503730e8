// Takes what the host stack sends into buffers, and onto its way.
//
// Exits: egress, forward, mpls; the host stack; no-buffer, mtu-exceeded, control-limit.

#include "dataplane/host/record_ring.hpp"
#include "dataplane/net/flow_hash.hpp"
#include "dataplane/stages/link_output.hpp"
#include "dataplane/stages/stages.hpp"

namespace braid::stages {
namespace {

using Way = host::Injection::Way;

RoutedPacket aimed(const Context& context, const Packet& packet, const host::Injection& injection) {
    const tables::Tables& tables = context.tables;
    if (injection.ether_type == net::kEtherTypeMpls) {
        return {packet.mbuf,
                packet.data,
                static_cast<std::uint16_t>(packet.length),
                injection.ether_type,
                net::Shim(0, false, net::Shim::read(packet.data).ttl()).wire(),
                net::hash_mpls(context.hash_seed, packet.data, packet.length),
                injection.to};
    }
    const bool is_ipv4 = injection.ether_type == net::kEtherTypeIpv4;
    tables::TargetId target = injection.to;
    if (injection.way == Way::routed) {
        target = is_ipv4 ? tables.ipv4_routes.reader().lookup(
                               net::header_at<net::Ipv4Header>(packet.data).destination.data())
                         : tables.ipv6_routes.reader().lookup(
                               net::header_at<net::Ipv6Header>(packet.data).destination.data());
    }
    return routed_ip(packet,
                     (is_ipv4 ? net::hash_ipv4 : net::hash_ipv6)(context.hash_seed, packet.data),
                     target);
}

void inject(Context& context, unsigned slot, const host::Injection& injection) {
    const Packet packet = context.burst.packet(slot);
    const tables::Tables& tables = context.tables;
    if (injection.way == Way::switched) {
        context.mpls.add(slot);
    } else if (injection.way == Way::routed || injection.way == Way::target) {
        context.pass(context.forward, slot, aimed(context, packet, injection));
    } else if (packet.length > (injection.way == Way::link ? tables.interfaces[injection.to].mtu
                                                           : tables.neighbors[injection.to].mtu)) {
        context.drop(packet.mbuf, Drop::mtu_exceeded);
    } else if (injection.way == Way::link) {
        send_on(context, packet, injection.ether_type, tables.interfaces[injection.to],
                injection.destination);
    } else {
        send_to(context, packet, injection.ether_type, tables.neighbors[injection.to]);
    }
}

}  // namespace

unsigned host_input(Context& context, host::Channel& channel) {
    auto& ring = channel.take_injections();
    unsigned count = 0;
    unsigned slot = 0;
    for (; count < kBurst && ring.front() != nullptr; ++count) {
        const auto [injection, length] = *ring.front();
        const bool fits = kMaxLinkHeader + length <= context.max_frame;
        rte_mbuf* mbuf = fits ? rte_pktmbuf_alloc(context.pool) : nullptr;
        if (mbuf == nullptr) {
            ring.pop(nullptr);
            context.drops.count(fits ? Drop::no_buffer : Drop::mtu_exceeded);
            continue;
        }
        // It lies as if it had come in a frame from nobody.
        auto* frame = rte_pktmbuf_mtod(mbuf, std::uint8_t*);
        net::header_at<net::EthernetHeader>(frame) = {};
        ring.pop(frame + sizeof(net::EthernetHeader));
        context.burst.mbufs[slot] = mbuf;
        context.burst.put(slot, Packet{mbuf, frame + sizeof(net::EthernetHeader), length});
        inject(context, slot++, injection);
    }
    context.burst.pad(slot);
    if (count == kBurst) {
        channel.keep_injections();
    }
    return count;
}

}  // namespace braid::stages
