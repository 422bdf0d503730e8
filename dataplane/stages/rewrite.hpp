#pragma once

#include <cstdint>

#include <rte_prefetch.h>

#include "dataplane/net/ethernet.hpp"
#include "dataplane/net/mpls.hpp"
#include "dataplane/net/srv6.hpp"
#include "dataplane/stages/packet.hpp"
#include "dataplane/tables/path_set.hpp"

namespace braid::stages {

// Writes the path's innermost four labels in front of `payload`. Each takes the TC and TTL of
// `shim`, and the innermost its S bit too. Up to 12 bytes before the stack are scribbled on, where
// the Ethernet header goes next.
inline void push_inner_labels(const tables::Path& path, std::uint8_t* payload, net::Be32 shim) {
    constexpr net::Lanes4 kTaken{~net::kBottomBit, ~net::kBottomBit, ~net::kBottomBit, ~0U};
    net::store(payload - tables::Path::kInnerBytes,
               net::load<net::Lanes4>(&path.inner_labels) | (kTaken & shim.raw()));
}

// The same for all its labels, and the flow's entropy label if it has one (RFC 6790 section 4.2).
inline void push_labels(const tables::Path& path, std::uint8_t* payload, net::Be32 shim,
                        std::uint32_t hash) {
    constexpr unsigned kStep = tables::Path::kInnerBytes;
    push_inner_labels(path, payload, shim);
    for (unsigned done = kStep; done < path.header_bytes();) {
        done += kStep;
        net::store(payload - done, net::load<net::Lanes4>(path.header_end() - done) |
                                       (shim.raw() & ~net::kBottomBit));
    }
    if (path.encapsulation() == tables::Encapsulation::entropy_labels) {
        constexpr std::uint64_t kValues = net::kLabelCount - net::kFirstUnreservedLabel;
        std::uint8_t* entropy = payload - path.entropy_depth;
        net::Shim::read(entropy)
            .with_label(net::kFirstUnreservedLabel + (hash * kValues >> 32))
            .with_ttl(0)
            .write(entropy);
    }
}

// For a header that is longer than the inner labels.
inline void prefetch_header(const tables::Path& path) {
    const std::uint8_t* end = path.header_end();
    rte_prefetch0(end - path.header_bytes());
    rte_prefetch0(end - path.header_bytes() / 2);
    rte_prefetch0(end - 1);
}

// Writes the path's outer IPv6 header and SRH in front of `payload`, where the packet now lies. Up
// to 8 bytes before them are scribbled on.
inline void push_srv6(const tables::Path& path, std::uint8_t* payload, const RoutedPacket& packet) {
    const unsigned size = path.header_bytes();
    const std::uint8_t* header_end = path.header_end();
    for (unsigned done = 0; done < size;) {
        done += sizeof(net::Lanes4);
        net::store(payload - done, net::load<net::Lanes4>(header_end - done));
    }
    std::uint8_t protocol = IPPROTO_MPLS;
    unsigned traffic_class = 0;
    if (packet.ether_type == net::kEtherTypeIpv4) {
        protocol = IPPROTO_IPIP;
        traffic_class = net::header_at<net::Ipv4Header>(payload).type_of_service;
    } else if (packet.ether_type == net::kEtherTypeIpv6) {
        protocol = IPPROTO_IPV6;
        traffic_class =
            net::header_at<net::Ipv6Header>(payload).version_class_and_flow.host() >> 20 & 0xff;
    }
    // The ECN field stays inside, so that no mark is lost (RFC 6040 section 4.1, compatibility
    // mode). A flow label of 0 would mean that there is none (RFC 6437).
    net::complete_encapsulation(payload - size, size, packet.length, protocol, traffic_class & 0xfc,
                                std::max(packet.hash & 0xfffff, 1U), packet.shim.host() & 0xff);
}

}  // namespace braid::stages
