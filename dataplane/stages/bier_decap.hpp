#pragma once

#include <optional>

#include "dataplane/net/bier.hpp"
#include "dataplane/net/ethernet.hpp"
#include "dataplane/stages/egress.hpp"
#include "dataplane/stages/ip_checks.hpp"
#include "dataplane/stages/packet.hpp"

// The local_decap adjacency (RFC 9262 section 4.2.4), for IPv4 and IPv6 multicast.
namespace braid::stages {

// Narrows `payload`, a copy of the packet's descriptor, to its IP packet, or says why it cannot
// be delivered.
inline std::optional<Drop> find_payload(const BierPacket& packet, Packet& payload) {
    payload.advance(packet.header_length);
    // An ingress has already counted its own hop.
    const unsigned lowest_ttl = packet.imposed_here ? 1 : 2;
    const auto check = [&](const auto& ip, unsigned length, unsigned ttl) -> std::optional<Drop> {
        if (const auto fault = fault_of(ip, payload.length)) {
            return fault;
        }
        payload.length = length;
        if (!ip.is_multicast()) {
            return Drop::bier_payload;
        }
        return ttl < lowest_ttl ? std::optional(Drop::ttl_expired) : std::nullopt;
    };

    const unsigned protocol = net::header_at<net::BierHeader>(packet.data).protocol();
    if (protocol == net::BierHeader::kProtocolIpv4) {
        const auto& ip = net::header_at<net::Ipv4Header>(payload.data);
        return check(ip, ip.total_length.host(), ip.ttl);
    }
    if (protocol == net::BierHeader::kProtocolIpv6) {
        const auto& ip = net::header_at<net::Ipv6Header>(payload.data);
        return check(ip, ip.total_length(), ip.hop_limit);
    }
    return Drop::bier_payload;
}

// Makes a frame for the group's MAC out of an IP packet that nothing else shares.
inline void frame_for_group(const Packet& packet, const net::Mac& source, bool decrement_ttl) {
    std::uint8_t* frame = packet.data - sizeof(net::EthernetHeader);
    auto& ethernet = net::header_at<net::EthernetHeader>(frame);
    if (net::ip_version(packet.data) == 4) {
        auto& ip = net::header_at<net::Ipv4Header>(packet.data);
        if (decrement_ttl) {
            ip.decrement_ttl();
        }
        ethernet = {net::multicast_mac(ip.destination), source, net::kEtherTypeIpv4};
    } else {
        auto& ip = net::header_at<net::Ipv6Header>(packet.data);
        ip.hop_limit -= decrement_ttl ? 1 : 0;
        ethernet = {net::multicast_mac(ip.destination), source, net::kEtherTypeIpv6};
    }
    set_frame(packet.mbuf, frame, sizeof ethernet + packet.length);
}

}  // namespace braid::stages
