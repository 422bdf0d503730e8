#include "dataplane/stages/exceptions.hpp"

#include <algorithm>

#include "dataplane/net/mpls.hpp"
#include "dataplane/net/srv6.hpp"
#include "dataplane/stages/ip_checks.hpp"

namespace braid::stages {
namespace {

using host::Kind;

void note_arrival(const Context& context, const Packet& packet, host::Exception& exception) {
    if (context.ingress == Context::kHostStack || exception.neighbor != tables::kNoNeighbor) {
        return;
    }
    const auto& ethernet = *rte_pktmbuf_mtod(packet.mbuf, const net::TaggedEthernetHeader*);
    const unsigned vlan = ethernet.tag_type == net::kEtherTypeVlan ? ethernet.vlan() : 0;
    exception.interface =
        context.tables.interfaces.find(context.ingress, vlan).value_or(context.ingress);
    exception.sender = ethernet.source;
}

// What speaks for a link must not come out of a tunnel, in which its TTL proves nothing.
bool is_smuggled(const Context& context, const Packet& packet, Kind kind) {
    if (context.ingress == Context::kHostStack ||
        (kind != Kind::nd && kind != Kind::membership && kind != Kind::bfd)) {
        return false;
    }
    const auto* frame = rte_pktmbuf_mtod(packet.mbuf, const std::uint8_t*);
    const bool is_tagged =
        net::header_at<net::EthernetHeader>(frame).ether_type == net::kEtherTypeVlan;
    return packet.data !=
           frame + (is_tagged ? sizeof(net::TaggedEthernetHeader) : sizeof(net::EthernetHeader));
}

// RFC 5880 section 4.1. The packet is BFD or S-BFD.
bool names_a_session(const Context& context, const Packet& packet) {
    constexpr unsigned kYourDiscriminator = 8;
    const unsigned offset =
        upper_layer_of(packet).offset + sizeof(net::UdpHeader) + kYourDiscriminator;
    return offset + sizeof(net::Be32) <= packet.length &&
           context.tables.session_mark.is_on(net::load<net::Be32>(packet.data + offset).host());
}

}  // namespace

void hand_over(Context& context, const Packet& packet, host::Exception exception) {
    if (is_smuggled(context, packet, exception.kind)) {
        return context.drop(packet.mbuf, Drop::local_address);
    }
    if (host::lane_of(exception.kind) == host::Lane::liveness && names_a_session(context, packet)) {
        exception.kind = Kind::bfd_session;
    }
    note_arrival(context, packet, exception);
    if (context.punter.punt(context.ingress, exception, {packet.data, packet.length})) {
        context.to_control.add(1);
        rte_pktmbuf_free(packet.mbuf);
    } else {
        context.drop(packet.mbuf, Drop::control_limit);
    }
}

void report(Context& context, const Packet& packet, host::Exception exception) {
    if (context.ingress != Context::kHostStack) {
        note_arrival(context, packet, exception);
        context.punter.punt(context.ingress, exception,
                            {packet.data, std::min(packet.length, host::kQuoted)});
    }
}

void deliver_locally(Context& context, const Packet& packet) {
    const net::Be16 type = ether_type_of_ip(packet.data);
    if (const auto kind = host_kind_of(packet)) {
        hand_over(context, packet, {*kind, type});
    } else if (const auto next = upper_layer_of(packet);
               type == net::kEtherTypeIpv6 && next.protocol == IPPROTO_ROUTING) {
        // RFC 8754 section 4.3.2: segments are left, and this address is no SID.
        const unsigned pointer = next.offset + offsetof(net::SegmentRoutingHeader, routing_type);
        reject(context, packet, Drop::srv6_header,
               {.kind = Kind::parameter_problem, .ether_type = type, .detail = pointer});
    } else {
        reject(context, packet, Drop::local_address,
               {.kind = Kind::unreachable, .ether_type = type, .target = tables::kLocalAddress});
    }
}

void divert(Context& context, Packet packet, tables::TargetId target, bool is_decremented) {
    const net::Be16 type = ether_type_of_ip(packet.data);
    if (target == tables::kLocalAddress ||
        (target == tables::kMartianAddress && is_probe(packet))) {
        if (is_decremented) {
            net::restore_ttl(packet.data);
        }
        deliver_locally(context, packet);
    } else if (target == tables::kMartianAddress) {
        context.drop(packet.mbuf, Drop::martian_address);
    } else if (target == tables::kConnected) {
        hand_over(context, packet, {Kind::unresolved, type});
    } else {
        reject(context, packet, target == tables::kNoRoute ? Drop::no_route : Drop::no_path,
               {.kind = Kind::unreachable, .ether_type = type, .target = target});
    }
}

void expire(Context& context, const Packet& packet, tables::TargetId target) {
    if (target == tables::kLocalAddress || is_probe(packet)) {
        deliver_locally(context, packet);
    } else {
        reject(context, packet, Drop::ttl_expired,
               {Kind::time_exceeded, ether_type_of_ip(packet.data)});
    }
}

// A probe may be aimed at a transit router by its TTL (RFC 7881 section 5.1.1).
void expire_label(Context& context, Packet packet) {
    Packet inner = packet;
    inner.advance(net::stack_bytes({packet.data, packet.length}).value_or(packet.length));
    const bool is_ip = !fault_of(net::header_at<net::Ipv4Header>(inner.data), inner.length) ||
                       !fault_of(net::header_at<net::Ipv6Header>(inner.data), inner.length);
    if (is_ip && is_probe(inner)) {
        deliver_locally(context, inner);
    } else {
        reject(context, packet, Drop::ttl_expired, {Kind::time_exceeded, net::kEtherTypeMpls});
    }
}

}  // namespace braid::stages
