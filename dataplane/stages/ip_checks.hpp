#pragma once

#include <cstdint>
#include <optional>

#include "dataplane/net/ip.hpp"
#include "dataplane/stages/drop.hpp"

// What keeps an IP packet from being forwarded, its TTL and its destination apart.
namespace braid::stages {

// RFC 1812 sections 5.2.2 and 5.3.7.
inline std::optional<Drop> fault_of(const net::Ipv4Header& ip, unsigned available) {
    if (!ip.fits(available)) {
        return Drop::ipv4_header;
    }
    if (!ip.has_good_checksum()) {
        return Drop::ipv4_checksum;
    }
    return ip.has_martian_source() ? std::optional(Drop::martian_address) : std::nullopt;
}

inline std::optional<Drop> fault_of(const net::Ipv6Header& ip, unsigned available) {
    if (!ip.fits(available)) {
        return Drop::ipv6_header;
    }
    return ip.has_martian_source() ? std::optional(Drop::martian_address) : std::nullopt;
}

}  // namespace braid::stages
