#pragma once

#include <array>
#include <cstdint>

#include "dataplane/net/lanes.hpp"

// The flow hash. It is built from multiplications, which vectorize and, unlike a CRC, are not
// linear: routers with different seeds make unrelated choices. `Word` is std::uint32_t or lanes
// of them.
namespace braid::net {

template <typename Word>
Word absorb(Word state, Word word) {
    state = (state ^ word) * 0x9e3779b1;
    return state ^ state >> 15;
}

template <typename Word>
Word avalanche(Word state) {
    state *= 0x85ebca6b;
    state = (state ^ state >> 13) * 0xc2b2ae35;
    return state ^ state >> 16;
}

// A further choice for the same flow, unrelated to those made with other salts.
template <typename Word>
Word rehash(Word hash, std::uint32_t salt) {
    return avalanche(absorb(hash, Word{} + salt * 0x27d4eb2f));
}

// An IPv6 address as one word.
template <typename Word>
Word fold(const std::array<Word, 4>& words) {
    return absorb(absorb(absorb(absorb(Word{}, words[0]), words[1]), words[2]), words[3]);
}

// TCP, UDP, DCCP, SCTP and UDP-Lite begin with two ports.
template <typename Word>
Word has_ports(Word protocol) {
    return is_equal(protocol, 6) | is_equal(protocol, 17) | is_equal(protocol, 33) |
           is_equal(protocol, 132) | is_equal(protocol, 136);
}

template <typename Word>
Word hash_tuple(std::uint32_t seed, Word source, Word destination, Word protocol, Word ports) {
    const Word addresses = absorb(absorb(Word{} + seed, source), destination);
    return avalanche(absorb(absorb(addresses, protocol), ports));
}

// These take a packet whose header fits().
std::uint32_t hash_ipv4(std::uint32_t seed, const std::uint8_t* packet);
[[gnu::noinline]] std::uint32_t hash_ipv6(std::uint32_t seed, const std::uint8_t* packet);

// The entropy label if there is one; else the labels, and the IP packet or BIER entropy beneath.
[[gnu::noinline]] std::uint32_t hash_mpls(std::uint32_t seed, const std::uint8_t* stack,
                                          unsigned length);

}  // namespace braid::net
