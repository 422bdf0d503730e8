// The behaviors of this router's own SIDs (RFC 8986 section 4). Hop limits follow the uniform
// model, as labels' TTLs do.
//
// Exits: forward, ipv4, ipv6; the host stack; srv6-header, ttl-expired, local-address,
// control-limit.

#include "dataplane/net/flow_hash.hpp"
#include "dataplane/net/srv6.hpp"
#include "dataplane/stages/exceptions.hpp"
#include "dataplane/stages/stages.hpp"

namespace braid::stages {
namespace {

using net::SegmentRoutingHeader;
using Behavior = tables::LocalSid::Behavior;

// ICMPv6 Parameter Problem codes.
constexpr std::uint8_t kErroneousField = 0;
constexpr std::uint8_t kUpperLayerError = 4;  // RFC 8754 section 11.2

void refuse_segment(Context& context, const Packet& packet, unsigned offset, std::uint8_t code) {
    reject(context, packet, Drop::srv6_header,
           {.kind = host::Kind::parameter_problem,
            .ether_type = net::kEtherTypeIpv6,
            .detail = offset,
            .code = code});
}

// The packet has no segments left (sections 4.1.1 and 4.6 to 4.8).
void end_at_sid(Context& context, unsigned slot, Behavior behavior, net::NextHeader upper) {
    Packet packet = context.burst.packet(slot);
    const std::uint8_t hop_limit = net::header_at<net::Ipv6Header>(packet.data).hop_limit;
    const bool takes_both = behavior == Behavior::end_dt46;
    if (upper.protocol == IPPROTO_IPIP && (takes_both || behavior == Behavior::end_dt4)) {
        packet.advance(upper.offset);
        if (auto& ip = net::header_at<net::Ipv4Header>(packet.data); ip.fits(packet.length)) {
            ip.set_ttl(std::min(ip.ttl, hop_limit));
        }
        context.pass(context.ipv4, slot, packet);
    } else if (upper.protocol == IPPROTO_IPV6 && (takes_both || behavior == Behavior::end_dt6)) {
        packet.advance(upper.offset);
        if (auto& ip = net::header_at<net::Ipv6Header>(packet.data); ip.fits(packet.length)) {
            ip.hop_limit = std::min(ip.hop_limit, hop_limit);
        }
        context.pass(context.ipv6, slot, packet);
    } else if (host_kind_of(packet) || upper.protocol == IPPROTO_UDP) {  // UDP is traceroute's
        deliver_locally(context, packet);
    } else {
        refuse_segment(context, packet, upper.offset, kUpperLayerError);
    }
}

// Returns the target of the next segment, unless the packet has left the stage.
std::optional<tables::TargetId> process_sid(Context& context, unsigned slot,
                                            const tables::LocalSid& sid) {
    const Packet packet = context.burst.packet(slot);
    auto& ip = net::header_at<net::Ipv6Header>(packet.data);
    const net::NextHeader next = net::next_header_to_process(packet.data, packet.length);
    auto& srh = net::header_at<SegmentRoutingHeader>(packet.data + next.offset);
    const bool is_transit = sid.behavior == Behavior::end || sid.behavior == Behavior::end_x;
    if (next.protocol != IPPROTO_ROUTING) {
        end_at_sid(context, slot, sid.behavior, next);
    } else if (srh.routing_type != SegmentRoutingHeader::kRoutingType) {  // RFC 8200 section 4.4
        refuse_segment(context, packet, next.offset + offsetof(SegmentRoutingHeader, routing_type),
                       kErroneousField);
    } else if (is_transit && ip.hop_limit <= 1) {
        reject(context, packet, Drop::ttl_expired,
               {host::Kind::time_exceeded, net::kEtherTypeIpv6});
    } else if (!is_transit || !srh.holds_next_segment()) {
        refuse_segment(context, packet, next.offset + offsetof(SegmentRoutingHeader, segments_left),
                       kErroneousField);
    } else {
        ip.destination = srh.segment(--srh.segments_left);
        if (ip.is_multicast()) {
            return tables::kMartianAddress;
        }
        const tables::TargetId target =
            context.tables.ipv6_routes.reader().lookup(ip.destination.data());
        return sid.behavior == Behavior::end_x && target != tables::kMartianAddress ? sid.adjacency
                                                                                    : target;
    }
    return std::nullopt;
}

}  // namespace

void srv6_input(Context& context) {
    for (const unsigned slot : context.srv6.take()) {
        std::optional<tables::TargetId> target = context.burst.targets[slot];
        while (target && tables::is_local_sid(*target)) {
            target = process_sid(context, slot,
                                 context.tables.local_sids[*target - tables::kFirstLocalSid]);
        }
        if (target) {
            const Packet packet = context.burst.packet(slot);
            --net::header_at<net::Ipv6Header>(packet.data).hop_limit;
            context.pass(
                context.forward, slot,
                routed_ip(packet, net::hash_ipv6(context.hash_seed, packet.data), *target));
        }
    }
}

}  // namespace braid::stages
