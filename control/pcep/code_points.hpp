#pragma once

#include <cstdint>

namespace braid::pcep {

// IANA has assigned nothing to draft-chen-pce-bier-te-path-06, so both ends must agree on these.
// Only the codec sees them.
struct BierCodePoints {
    std::uint8_t setup_type = 250;
    std::uint16_t capability_tlv = 65520;
    std::uint8_t subobject = 63;
    std::uint16_t ipv4_flow_tlv = 257;
    std::uint16_t ipv6_flow_tlv = 258;
};

}  // namespace braid::pcep
