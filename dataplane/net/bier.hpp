#pragma once

#include <bit>
#include <cstdint>

#include "dataplane/net/byte_order.hpp"

namespace braid::net {

// RFC 8296 section 2. The bitstring follows. In the multi-set form a count follows instead, and
// then that many pairs of SI and bitstring, highest SI first.
struct [[gnu::may_alias]] BierHeader {
    static constexpr std::uint32_t kMplsNibble = 0x5;
    static constexpr std::uint32_t kEntropyMask = 0xfffff;
    static constexpr std::uint32_t kMultiSetFlag = 0x20000000;
    static constexpr std::uint32_t kProtocolIpv4 = 4;
    static constexpr std::uint32_t kProtocolIpv6 = 6;

    Be32 bift;  // laid out as a label stack entry
    Be32 format_and_entropy;
    Be32 protocol_and_ingress;

    static constexpr std::uint32_t length_code(unsigned bitstring_bytes) {
        return std::countr_zero(bitstring_bytes) - 2;
    }

    unsigned nibble() const { return format_and_entropy.host() >> 28; }
    // Only version 0 exists, so a good header has just length_code() here.
    unsigned version_and_length_code() const { return format_and_entropy.host() >> 20 & 0xff; }
    std::uint32_t entropy() const { return format_and_entropy.host() & kEntropyMask; }
    bool is_multi_set() const { return (protocol_and_ingress.host() & kMultiSetFlag) != 0; }
    unsigned protocol() const { return protocol_and_ingress.host() >> 16 & 0x3f; }
};
static_assert(sizeof(BierHeader) == 12);

// Where a bit lies. Its number is SI x BSL + its position, counted from 1 at the right.
struct BitLocation {
    unsigned set;
    unsigned byte;
    std::uint8_t mask;

    BitLocation(std::uint32_t bit, unsigned bitstring_bytes)
        : set((bit - 1) / 8 / bitstring_bytes),
          byte(bitstring_bytes - 1 - (bit - 1) / 8 % bitstring_bytes),
          mask(1 << (bit - 1) % 8) {}
};

}  // namespace braid::net
