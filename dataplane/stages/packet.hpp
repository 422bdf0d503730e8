#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

#include <rte_mbuf.h>

#include "dataplane/net/byte_order.hpp"
#include "dataplane/net/ethernet.hpp"
#include "dataplane/net/ip.hpp"
#include "dataplane/net/lanes.hpp"
#include "dataplane/tables/bift.hpp"
#include "dataplane/tables/flow_table.hpp"
#include "dataplane/tables/target_table.hpp"

// A packet, as code that takes one at a time sees it.
namespace braid::stages {

// Vector loads and copies run past a packet's end by less than this, so every buffer keeps it free.
inline constexpr unsigned kOverrun = 64;

// One segment. The mbuf's own offset and lengths are stale until set_frame().
struct Packet {
    rte_mbuf* mbuf;
    std::uint8_t* data;    // the header that is next to be read
    std::uint32_t length;  // from there

    void advance(unsigned bytes) {
        data += bytes;
        length -= bytes;
    }
    void retreat(unsigned bytes) {
        data -= bytes;
        length += bytes;
    }
    unsigned headroom() const { return data - static_cast<std::uint8_t*>(mbuf->buf_addr); }
};

// A packet that lacks only its path's labels and an Ethernet header.
struct RoutedPacket {
    // The type of a payload that can leave only under a label.
    static constexpr net::Be16 kOpaque{0};

    rte_mbuf* mbuf;
    std::uint8_t* data;
    std::uint16_t length;
    net::Be16 ether_type;  // of `data`
    net::Be32 shim;        // the TC, S and TTL of a label pushed straight onto `data`
    std::uint32_t hash;
    tables::TargetId target;
};

inline net::Be16 ether_type_of_ip(const std::uint8_t* packet) {
    return net::ip_version(packet) == 4 ? net::kEtherTypeIpv4 : net::kEtherTypeIpv6;
}

// For an IP packet that has its outgoing TTL, and no padding.
inline RoutedPacket routed_ip(const Packet& packet, std::uint32_t hash, tables::TargetId target) {
    return {.mbuf = packet.mbuf,
            .data = packet.data,
            .length = static_cast<std::uint16_t>(packet.length),
            .ether_type = ether_type_of_ip(packet.data),
            .shim = net::Shim(0, true, net::ttl_of_ip(packet.data)).wire(),
            .hash = hash,
            .target = target};
}

inline tables::FlowKey flow_of(const Packet& packet) {
    if (net::ip_version(packet.data) == 4) {
        const auto& ip = net::header_at<net::Ipv4Header>(packet.data);
        const auto widened = [](const net::Ipv4Address& address) {
            return std::bit_cast<net::Ipv6Address>(
                net::Lanes4{0, 0, 0, net::load<std::uint32_t>(&address)});
        };
        return {widened(ip.source), widened(ip.destination)};
    }
    const auto& ip = net::header_at<net::Ipv6Header>(packet.data);
    return {ip.source, ip.destination};
}

struct MulticastPacket : Packet {
    std::uint32_t hash;
};

// Starts with a sound BIER header.
struct BierPacket : Packet {
    const tables::Bift* bift;
    std::uint16_t set;  // an SI or LabelEntry::kMultiSet
    std::uint16_t header_length;
    std::uint8_t outgoing_ttl;  // at 0 it may still be decapsulated
    bool imposed_here;
};

inline void set_frame(rte_mbuf* mbuf, const std::uint8_t* frame, unsigned length) {
    mbuf->data_off = frame - static_cast<const std::uint8_t*>(mbuf->buf_addr);
    // Both lengths in one store, which also clears the unused vlan_tci.
    static_assert(offsetof(rte_mbuf, data_len) == offsetof(rte_mbuf, pkt_len) + 4 &&
                  offsetof(rte_mbuf, vlan_tci) == offsetof(rte_mbuf, pkt_len) + 6);
    net::store(reinterpret_cast<std::byte*>(mbuf) + offsetof(rte_mbuf, pkt_len),
               length * std::uint64_t{0x1'0000'0001});
}

}  // namespace braid::stages
