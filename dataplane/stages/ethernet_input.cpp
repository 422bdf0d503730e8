// Sorts a received burst by protocol.
//
// Exits: ipv4, ipv6, mpls, bier_over_ethernet; the host stack; runt-frame, oversize-frame,
// foreign-mac, unknown-vlan, unknown-ethertype, control-limit.

#include <algorithm>

#include "dataplane/net/ethernet.hpp"
#include "dataplane/net/ip.hpp"
#include "dataplane/stages/exceptions.hpp"
#include "dataplane/stages/stages.hpp"

namespace braid::stages {
namespace {

using net::EthernetHeader;

// RFC 1812 section 5.3.4: only IP multicast is forwarded out of a frame sent to a group.
bool may_go_to_group(net::Be16 ether_type, const std::uint8_t* payload) {
    if (ether_type == net::kEtherTypeIpv4) {
        return net::header_at<net::Ipv4Header>(payload).is_multicast();
    }
    if (ether_type == net::kEtherTypeIpv6) {
        return net::header_at<net::Ipv6Header>(payload).is_multicast();
    }
    return ether_type == net::kEtherTypeArp || ether_type == net::kEtherTypeVlan;
}

// Takes off a tag of one of the port's VLANs. Returns the type beneath, or else drops the packet.
std::optional<net::Be16> untag(Context& context, Packet& packet, bool is_ours) {
    const auto& tagged =
        net::header_at<net::TaggedEthernetHeader>(packet.data - sizeof(EthernetHeader));
    constexpr unsigned kTagSize = sizeof tagged - sizeof(EthernetHeader);
    if (packet.length < kTagSize) {
        context.drop(packet.mbuf, Drop::runt_frame);
    } else if (!context.tables.interfaces.find(context.ingress, tagged.vlan())) {
        context.drop(packet.mbuf, Drop::unknown_vlan);
    } else if (packet.advance(kTagSize);
               !is_ours && !may_go_to_group(tagged.ether_type, packet.data)) {
        context.drop(packet.mbuf, Drop::foreign_mac);
    } else {
        return tagged.ether_type;
    }
    return std::nullopt;
}

Slots* stage_for(Context& context, net::Be16 ether_type) {
    if (ether_type == net::kEtherTypeIpv4) {
        return &context.ipv4;
    }
    if (ether_type == net::kEtherTypeIpv6) {
        return &context.ipv6;
    }
    if (ether_type == net::kEtherTypeMpls) {
        return &context.mpls;
    }
    return ether_type == net::kEtherTypeBier ? &context.bier_over_ethernet : nullptr;
}

[[gnu::cold, gnu::noinline]] void take_unforwarded(Context& context, Packet packet,
                                                   net::Be16 ether_type) {
    if (ether_type == net::kEtherTypeArp) {
        constexpr unsigned kArpSize = 28;  // RFC 826, for Ethernet and IPv4; padding fills no queue
        packet.length = std::min(packet.length, kArpSize);
        hand_over(context, packet, {host::Kind::arp, ether_type});
    } else {
        context.drop(packet.mbuf, Drop::unknown_ethertype);
    }
}

void sort_frame(Context& context, unsigned slot, const FrameFilter& filter, unsigned max_payload) {
    Packet packet = context.burst.packet(slot);
    const std::uint8_t* frame = packet.data - sizeof(EthernetHeader);
    if (packet.length > max_payload || packet.mbuf->nb_segs != 1) [[unlikely]] {
        return context.drop(packet.mbuf, packet.mbuf->pkt_len < sizeof(EthernetHeader)
                                             ? Drop::runt_frame
                                             : Drop::oversize_frame);
    }
    const bool is_ours = filter.takes_as_unicast(frame);
    std::optional<net::Be16> type = net::header_at<EthernetHeader>(frame).ether_type;
    if (!is_ours && ((frame[0] & 1) == 0 || !may_go_to_group(*type, packet.data))) [[unlikely]] {
        return context.drop(packet.mbuf, Drop::foreign_mac);
    }
    if (type == net::kEtherTypeVlan && !(type = untag(context, packet, is_ours))) {
        return;
    }
    if (Slots* stage = stage_for(context, *type)) [[likely]] {
        context.pass(*stage, slot, packet);
    } else {
        take_unforwarded(context, packet, *type);
    }
}

// A test, as may_go_to_group().
template <typename Lanes>
Lanes is_ip_multicast(const Burst& burst, const Group<Lanes>& group, Lanes ether_type) {
    using net::is_equal;
    const auto words =
        net::load_words<Lanes>(burst.headers_of(group, offsetof(net::Ipv4Header, destination)));
    static_assert(offsetof(net::Ipv6Header, destination) ==
                  offsetof(net::Ipv4Header, destination) + 8);
    return (is_equal(ether_type, net::kEtherTypeIpv4.raw()) & is_equal(words[0] & 0xf0, 0xe0)) |
           (is_equal(ether_type, net::kEtherTypeIpv6.raw()) & is_equal(words[2] & 0xff, 0xff));
}

// Sorts the untagged frames that are to be forwarded, and returns their slots.
template <typename Lanes>
Slots sort_usual_frames(Context& context, Slots slots, const FrameFilter& filter,
                        unsigned max_payload) {
    Slots sorted;
    for_groups<Lanes>(slots, [&](const Group<Lanes>& group) {
        const auto words =
            net::load_words<Lanes>(context.burst.headers_of(group, -int{sizeof(EthernetHeader)}));
        const Lanes length = group.read(context.burst.lengths);
        const Lanes ether_type = words[3] & 0xffff;
        Lanes is_taken = filter.takes_as_unicast(words[0], words[1]);
        if (const Lanes is_to_group = words[0] << 31; net::any(is_to_group)) {
            is_taken |= is_to_group & is_ip_multicast(context.burst, group, ether_type);
        }
        const Lanes is_usual =
            is_taken & net::is_less(length, max_payload + 1) & ~net::is_less(length, 0U);
        const auto pass = [&](Slots& stage, net::Be16 type) {
            const Slots taken = group.where(is_usual & net::is_equal(ether_type, type.raw()));
            stage |= taken;
            sorted |= taken;
        };
        pass(context.ipv4, net::kEtherTypeIpv4);
        pass(context.ipv6, net::kEtherTypeIpv6);
        pass(context.mpls, net::kEtherTypeMpls);
        pass(context.bier_over_ethernet, net::kEtherTypeBier);
    });
    return sorted;
}

}  // namespace

[[gnu::flatten]] std::uint64_t ethernet_input(Context& context, unsigned count,
                                              const FrameFilter& filter) {
    Burst& burst = context.burst;
    const Slots all = Slots::first(count);
    std::uint64_t bytes = 0;
    std::uint16_t segments = 0;
    all.for_each([&](std::size_t slot) {
        const rte_mbuf* mbuf = burst.mbufs[slot];
        const std::uint32_t length = mbuf->pkt_len;
        bytes += length;
        segments |= mbuf->nb_segs;
        burst.data[slot] = rte_pktmbuf_mtod_offset(mbuf, std::uint8_t*, sizeof(EthernetHeader));
        burst.lengths[slot] = length - sizeof(EthernetHeader);  // a runt's wraps around
    });
    burst.pad(count);
    const Slots whole = segments == 1 ? all : Slots();  // sort_frame() finds the chains

    const unsigned max_payload =
        std::min(context.max_frame, filter.max_frame()) - sizeof(EthernetHeader);
    Slots sorted;
    net::with_vectors(context.vector_code, [&]<typename Lanes>(std::type_identity<Lanes>) {
        sorted = sort_usual_frames<Lanes>(context, whole, filter, max_payload);
    });
    burst.as_received = sorted;
    for (const unsigned slot : all - sorted) {
        sort_frame(context, slot, filter, max_payload);
    }
    return bytes;
}

}  // namespace braid::stages
