// forward's way for a packet that needs more than the usual: a VLAN tag, a MAC that isn't known,
// fragments, or an answer for having no path.
//
// Exits: egress; the host stack; no-route, local-address, martian-address, no-path, mtu-exceeded,
// mpls-payload, no-buffer, control-limit.

#include "dataplane/stages/exceptions.hpp"
#include "dataplane/stages/fragmenter.hpp"
#include "dataplane/stages/link_output.hpp"
#include "dataplane/stages/rewrite.hpp"
#include "dataplane/stages/stages.hpp"

namespace braid::stages {
namespace {

using tables::Encapsulation;

static_assert(kMaxLinkHeader + tables::kMaxLabels * net::Shim::kSize <= RTE_PKTMBUF_HEADROOM);

Packet plain(const RoutedPacket& packet) {
    return {packet.mbuf, packet.data, packet.length};
}

// The bytes of labels before what may be an IP header. All of the packet if the stack never ends.
unsigned label_bytes_of(const RoutedPacket& packet) {
    return packet.ether_type == net::kEtherTypeMpls
               ? net::stack_bytes({packet.data, packet.length}).value_or(packet.length)
               : 0;
}

// Any path, to any neighbor. The packet fits the MTU.
void encapsulate_and_send(Context& context, const RoutedPacket& routed,
                          const tables::Selection& way) {
    const tables::Path& path = *way.path;
    Packet packet = plain(routed);
    net::Be16 ether_type = path.header_bytes() != 0 ? net::kEtherTypeMpls : routed.ether_type;
    if (path.encapsulation() != Encapsulation::srv6) {
        push_labels(path, packet.data, routed.shim, routed.hash);
    } else if (routed.ether_type == RoutedPacket::kOpaque) {
        ether_type = RoutedPacket::kOpaque;
    } else if (context.make_headroom(packet, kMaxLinkHeader + path.header_bytes())) {
        push_srv6(path, packet.data, routed);
        ether_type = net::kEtherTypeIpv6;
    } else {
        return context.drop(packet.mbuf, Drop::mtu_exceeded);
    }
    if (ether_type == RoutedPacket::kOpaque) {
        return context.drop(packet.mbuf, Drop::mpls_payload);
    }
    packet.retreat(path.header_bytes());
    count(way, context.traffic, sizeof(net::EthernetHeader) + packet.length);
    send_to(context, packet, ether_type, *way.neighbor);
}

[[gnu::cold, gnu::noinline]] void send_too_big(Context& context, RoutedPacket packet,
                                               const tables::Selection& way) {
    const Packet whole = plain(packet);
    const unsigned label_bytes = label_bytes_of(packet);
    const unsigned overhead = label_bytes + way.path->header_bytes();
    const unsigned mtu = way.neighbor->mtu - std::min<unsigned>(way.neighbor->mtu, overhead);
    if (!Fragmenter::can_cut(whole, label_bytes, mtu)) {
        return reject(context, whole, Drop::mtu_exceeded,
                      {.kind = host::Kind::too_big,
                       .ether_type = packet.ether_type,
                       .target = packet.target,
                       .detail = mtu});
    }
    Fragmenter fragments(context, whole, label_bytes, mtu);
    for (Packet fragment; (fragment = fragments.next()).mbuf != nullptr;) {
        packet.mbuf = fragment.mbuf;
        packet.data = fragment.data;
        packet.length = fragment.length;
        encapsulate_and_send(context, packet, way);
    }
    rte_pktmbuf_free(whole.mbuf);
}

[[gnu::cold, gnu::noinline]] void leave_without_path(Context& context, const RoutedPacket& packet) {
    if (packet.ether_type == net::kEtherTypeIpv4 || packet.ether_type == net::kEtherTypeIpv6) {
        divert(context, plain(packet), packet.target, context.ingress != Context::kHostStack);
    } else {
        context.drop(packet.mbuf, Drop::no_path);
    }
}

}  // namespace

void forward_one(Context& context, unsigned slot, const tables::Selection& way) {
    const RoutedPacket packet = context.burst.routed(slot);
    if (way.path == nullptr) {
        leave_without_path(context, packet);
    } else if (packet.length + way.path->header_bytes() > way.neighbor->mtu) {
        send_too_big(context, packet, way);
    } else {
        encapsulate_and_send(context, packet, way);
    }
}

}  // namespace braid::stages
