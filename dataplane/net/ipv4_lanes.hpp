#pragma once

#include <cstdint>

#include "dataplane/net/flow_hash.hpp"
#include "dataplane/net/lanes.hpp"

namespace braid::net {

template <typename Lanes>
struct Ipv4Inspection {
    // Non-zero unless the packet is plain unicast that passes every check of Ipv4Header, with a
    // TTL above 1. Some good packets are unusual too, such as those with options.
    Lanes unusual;
    Lanes hash;  // equals hash_ipv4() for the others
};

// Checks and hashes a vector's worth of IPv4 headers. Reads 28 bytes at each locate(lane),
// whatever `available` says is there.
template <typename Lanes, typename Locate>
Ipv4Inspection<Lanes> inspect_ipv4(std::uint32_t seed, Locate locate, Lanes available) {
    const auto [lengths, fragment, ttl_and_protocol, source] = load_words<Lanes>(locate);
    const auto tail = load_words<Lanes>([&](unsigned lane) { return locate(lane) + 16; });
    const Lanes destination = tail[0];

    const auto halves = [](Lanes word) { return (word & 0xffff) + (word >> 16); };
    const Lanes checksum = halves(halves(lengths) + halves(fragment) + halves(ttl_and_protocol) +
                                  halves(source) + halves(destination));
    // Words are little-endian here: a word's first byte on the wire is its lowest.
    const Lanes total_length = (lengths >> 8 & 0xff00) | lengths >> 24;
    const Lanes source_octet = source & 0xff;
    const Lanes unusual =
        ~is_equal(lengths & 0xff, 0x45) | ~is_equal(checksum, 0xffff) | is_less(total_length, 24U) |
        is_less(available, total_length) | is_less(ttl_and_protocol & 0xff, 2U) |
        is_equal(source_octet, 0) | is_equal(source_octet, 127) | is_less(223U, source_octet) |
        is_equal(source & 0xffff, 169 | 254 << 8) | is_equal(destination & 0xf0, 0xe0);

    const Lanes protocol = ttl_and_protocol >> 8 & 0xff;
    const Lanes is_whole = is_equal(fragment >> 16 & 0xff3f, 0);
    const Lanes ports = tail[1] & to_mask(has_ports(protocol) & is_whole);
    return {unusual >> 31, hash_tuple(seed, source, destination, protocol, ports)};
}

}  // namespace braid::net
