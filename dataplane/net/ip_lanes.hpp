#pragma once

#include <array>
#include <cstdint>

#include <netinet/in.h>

#include "dataplane/net/flow_hash.hpp"
#include "dataplane/net/lane_loads.hpp"

// Checks and hashes a vector's worth of IP headers. Up to 56 bytes are read at each locate(lane),
// whatever `available` says is there.
namespace braid::net {

template <typename Lanes>
struct Inspection {
    // A test that holds unless the packet passes every check of its header, with a TTL above 1.
    // Some good packets are unusual too, such as those with options. For them the rest means
    // nothing.
    Lanes unusual;
    Lanes is_multicast;   // a test
    Lanes has_extension;  // a test; these have ports that `hash` misses
    Lanes length;
    Lanes hash;  // otherwise that of hash_ipv4() or hash_ipv6()
    Lanes outgoing_ttl;
    Lanes ttl_word;  // the header's word that holds the TTL, as it is to leave
};

template <typename Lanes, typename Locate>
Inspection<Lanes> inspect_ipv4(std::uint32_t seed, Locate locate, Lanes available) {
    const auto head = load_words<Lanes>(locate);
    const auto tail = load_words<Lanes>([&](unsigned lane) { return locate(lane) + 16; });
    const auto halves = [](Lanes word) { return (word & 0xffff) + (word >> 16); };
    const Lanes checksum = halves(halves(head[0]) + halves(head[1]) + halves(head[2]) +
                                  halves(head[3]) + halves(tail[0]));

    const Lanes lengths = swap_bytes(head[0]), ttl_word = swap_bytes(head[2]);
    const Lanes source = swap_bytes(head[3]), destination = swap_bytes(tail[0]);
    const Lanes length = lengths & 0xffff, ttl = ttl_word >> 24, protocol = ttl_word >> 16 & 0xff;
    const Lanes is_martian = is_equal(source >> 24, 0) | is_equal(source >> 24, 127) |
                             is_less(223U, source >> 24) | is_equal(source >> 16, 169 << 8 | 254);
    const Lanes is_whole = is_equal(swap_bytes(head[1]) & 0x3fff, 0);
    const Lanes ports = tail[1] & to_mask(has_ports(protocol) & is_whole);
    // As Ipv4Header::decrement_ttl().
    const Lanes sum = (ttl_word & 0xffff) + 0x0100;
    const Lanes new_checksum = (sum + ((sum + 1) >> 16)) & 0xffff;

    return {.unusual = ~is_equal(lengths >> 24, 0x45) | ~is_equal(checksum, 0xffff) |
                       is_less(length, 24U) | is_less(available, length) | is_less(ttl, 2U) |
                       is_martian | is_equal(protocol, IPPROTO_IGMP),
            .is_multicast = is_equal(destination >> 28, 0xe),
            .has_extension = Lanes{},
            .length = length,
            .hash = hash_tuple(seed, head[3], tail[0], protocol, ports),
            .outgoing_ttl = ttl - 1,
            .ttl_word = swap_bytes(((ttl_word & 0xffff0000) - (1 << 24)) | new_checksum)};
}

template <typename Lanes, typename Locate>
Inspection<Lanes> inspect_ipv6(std::uint32_t seed, Locate locate, Lanes available) {
    const auto words_at = [&](unsigned offset) {
        return load_words<Lanes>([&](unsigned lane) { return locate(lane) + offset; });
    };
    const auto head = words_at(0), middle = words_at(16), tail = words_at(32);
    const std::array source{head[2], head[3], middle[0], middle[1]};
    const std::array destination{middle[2], middle[3], tail[0], tail[1]};

    const Lanes flow = swap_bytes(head[0]), ttl_word = swap_bytes(head[1]);
    const Lanes length = (ttl_word >> 16) + 40, protocol = ttl_word >> 8 & 0xff;
    const Lanes from = swap_bytes(source[0]) >> 16, to = swap_bytes(destination[0]) >> 16;
    const Lanes is_multicast = is_equal(to >> 8, 0xff);
    const Lanes has_extension = is_equal(protocol, IPPROTO_HOPOPTS) |
                                is_equal(protocol, IPPROTO_ROUTING) |
                                is_equal(protocol, IPPROTO_DSTOPTS);

    return {
        .unusual = ~is_equal(flow >> 28, 6) | is_less(length, 44U) | is_less(available, length) |
                   is_less(ttl_word & 0xff, 2U) | is_equal(from, 0) | is_less(0xfe7fU, from) |
                   (is_multicast & is_less(to & 0xf, 3U)),
        .is_multicast = is_multicast,
        .has_extension = has_extension,
        .length = length,
        .hash = hash_tuple(seed, fold(source), fold(destination), (flow & 0xfffff) << 8 | protocol,
                           tail[2] & to_mask(has_ports(protocol))),
        .outgoing_ttl = (ttl_word & 0xff) - 1,
        .ttl_word = swap_bytes(ttl_word - 1)};
}

}  // namespace braid::net
