// Sorts a received burst by protocol.
//
// Exits: ipv4, ipv6, mpls, bier_over_ethernet; runt-frame, oversize-frame, foreign-mac,
// unknown-ethertype.

#include <algorithm>

#include "dataplane/net/ethernet.hpp"
#include "dataplane/net/ip.hpp"
#include "dataplane/stages/stages.hpp"

namespace braid::stages {
namespace {

using net::EthernetHeader;

// RFC 1812 section 5.3.4: only IP multicast is forwarded out of a frame sent to a group.
bool is_ip_multicast(const EthernetHeader& ethernet, const std::uint8_t* payload) {
    if ((ethernet.destination[0] & 1) == 0) {
        return false;
    }
    if (ethernet.ether_type == net::kEtherTypeIpv4) {
        return net::header_at<net::Ipv4Header>(payload).is_multicast();
    }
    return ethernet.ether_type == net::kEtherTypeIpv6 &&
           net::header_at<net::Ipv6Header>(payload).is_multicast();
}

}  // namespace

std::uint64_t ethernet_input(Context& context, std::span<rte_mbuf*> burst, FrameFilter filter) {
    for (const rte_mbuf* mbuf : burst) {
        __builtin_prefetch(rte_pktmbuf_mtod(mbuf, void*), 1);
    }

    Batch<Packet>::Appender ipv4(context.ipv4);
    Batch<Packet>::Appender mpls(context.mpls);
    const unsigned max_payload =
        std::min(context.max_frame, filter.max_frame()) - sizeof(EthernetHeader);
    std::uint64_t bytes = 0;
    for (rte_mbuf* mbuf : burst) {
        Packet packet{mbuf, rte_pktmbuf_mtod(mbuf, std::uint8_t*), mbuf->pkt_len};
        bytes += packet.length;
        const auto& ethernet = net::header_at<EthernetHeader>(packet.data);
        const bool is_ours = filter.takes_as_unicast(packet.data);
        packet.advance(sizeof ethernet);  // a runt's length wraps around

        if (packet.length > max_payload || mbuf->nb_segs != 1) [[unlikely]] {
            context.drop(mbuf,
                         mbuf->pkt_len < sizeof ethernet ? Drop::runt_frame : Drop::oversize_frame);
        } else if (!is_ours && !is_ip_multicast(ethernet, packet.data)) [[unlikely]] {
            context.drop(mbuf, Drop::foreign_mac);
        } else if (ethernet.ether_type == net::kEtherTypeIpv4) {
            ipv4.push(packet);
        } else if (ethernet.ether_type == net::kEtherTypeMpls) {
            mpls.push(packet);
        } else if (ethernet.ether_type == net::kEtherTypeIpv6) {
            context.ipv6.push(packet);
        } else if (ethernet.ether_type == net::kEtherTypeBier) {
            context.bier_over_ethernet.push(packet);
        } else {
            context.drop(mbuf, Drop::unknown_ethertype);
        }
    }
    return bytes;
}

}  // namespace braid::stages
