#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "dataplane/net/byte_order.hpp"

namespace braid::net {

using Ipv4Address = std::array<std::uint8_t, 4>;
using Ipv6Address = std::array<std::uint8_t, 16>;

inline unsigned ip_version(const std::uint8_t* packet) {
    return packet[0] >> 4;
}

// RFC 791 section 3.1.
struct [[gnu::may_alias]] Ipv4Header {
    static constexpr std::uint16_t kDontFragment = 0x4000;
    static constexpr std::uint16_t kMoreFragments = 0x2000;
    static constexpr std::uint16_t kOffset = 0x1fff;

    std::uint8_t version_and_length;
    std::uint8_t type_of_service;
    Be16 total_length;
    Be16 identification;
    Be16 fragment;
    std::uint8_t ttl;
    std::uint8_t protocol;
    Be16 checksum;
    Ipv4Address source;
    Ipv4Address destination;

    unsigned header_length() const { return (version_and_length & 0xf) * 4; }
    bool is_fragment() const { return (fragment.host() & (kMoreFragments | kOffset)) != 0; }
    bool is_multicast() const { return (destination[0] & 0xf0) == 0xe0; }

    bool fits(unsigned available) const {
        return available >= sizeof *this && version_and_length >> 4 == 4 &&
               header_length() >= sizeof *this && total_length.host() >= header_length() &&
               total_length.host() <= available;
    }

    // RFC 3927 section 7.
    bool has_link_local_source() const { return source[0] == 169 && source[1] == 254; }
    // That, or as RFC 1812 section 5.3.7 lists them: network 0, loopback, multicast and broadcast.
    bool has_martian_source() const {
        return source[0] == 0 || source[0] == 127 || (source[0] & 0xf0) == 0xe0 ||
               has_link_local_source() || load<std::uint32_t>(&source) == ~0U;
    }

    bool has_good_checksum() const { return sum() == 0xffff; }
    void set_checksum() {
        checksum = Be16(0);
        store(&checksum, static_cast<std::uint16_t>(~sum()));
    }

    // RFC 1624 equation 3, so a bad checksum stays bad.
    void set_ttl(std::uint8_t new_ttl) {
        const auto complement = [](unsigned word) { return ~word & 0xffff; };
        const unsigned sum = complement(checksum.host()) + complement(ttl << 8) + (new_ttl << 8);
        checksum = Be16(complement(fold(sum)));
        ttl = new_ttl;
    }

    // The same result as set_ttl(ttl - 1), for a TTL above 0.
    void decrement_ttl() {
        const std::uint32_t sum = checksum.host() + 0x0100;
        checksum = Be16(sum + (sum >= 0xffff));
        --ttl;
    }

private:
    std::uint16_t sum() const {
        std::uint32_t sum = 0;
        for (unsigned offset = 0; offset < header_length(); offset += 2) {
            sum += load<std::uint16_t>(reinterpret_cast<const std::uint8_t*>(this) + offset);
        }
        return fold(sum);
    }
    static std::uint16_t fold(std::uint32_t sum) {
        sum = (sum & 0xffff) + (sum >> 16);
        return sum + (sum >> 16);
    }
};
static_assert(sizeof(Ipv4Header) == 20);

// RFC 8200 section 3.
struct [[gnu::may_alias]] Ipv6Header {
    Be32 version_class_and_flow;
    Be16 payload_length;
    std::uint8_t next_header;
    std::uint8_t hop_limit;
    Ipv6Address source;
    Ipv6Address destination;

    std::uint32_t flow_label() const { return version_class_and_flow.host() & 0xfffff; }
    unsigned total_length() const { return sizeof *this + payload_length.host(); }
    bool is_multicast() const { return destination[0] == 0xff; }
    // RFC 4291 section 2.7.
    bool is_link_multicast() const { return is_multicast() && (destination[1] & 0xf) <= 2; }

    bool fits(unsigned available) const {
        return available >= sizeof *this && version_class_and_flow.host() >> 28 == 6 &&
               total_length() <= available;
    }

    // RFC 4291 section 2: unspecified, loopback, link-local and multicast.
    bool has_martian_source() const {
        const bool unspecified_or_loopback = load<std::uint64_t>(&source[0]) == 0 &&
                                             load<std::uint32_t>(&source[8]) == 0 &&
                                             header_at<Be32>(&source[12]).host() <= 1;
        return unspecified_or_loopback || source[0] == 0xff ||
               (source[0] == 0xfe && (source[1] & 0xc0) == 0x80);
    }
};
static_assert(sizeof(Ipv6Header) == 40);

// RFC 768.
struct [[gnu::may_alias]] UdpHeader {
    Be16 source_port;
    Be16 destination_port;
    Be16 length;
    Be16 checksum;
};
static_assert(sizeof(UdpHeader) == 8);

inline std::uint8_t ttl_of_ip(const std::uint8_t* packet) {
    return ip_version(packet) == 4 ? header_at<Ipv4Header>(packet).ttl
                                   : header_at<Ipv6Header>(packet).hop_limit;
}

// Undoes a decrement.
inline void restore_ttl(std::uint8_t* packet) {
    if (ip_version(packet) == 4) {
        auto& ip = header_at<Ipv4Header>(packet);
        ip.set_ttl(ip.ttl + 1);
    } else {
        ++header_at<Ipv6Header>(packet).hop_limit;
    }
}

// An S-BFD probe's inner destination, so that a broken path cannot route it onward (RFC 7881
// section 5.1): any of 127.0.0.0/8, mapped for IPv6.
inline constexpr Ipv6Address kProbeLoopback{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff, 127, 0, 0, 1};

inline bool is_probe_loopback(std::span<const std::uint8_t> address) {
    return std::equal(address.begin(), address.end() - 3, kProbeLoopback.end() - address.size());
}

}  // namespace braid::net
