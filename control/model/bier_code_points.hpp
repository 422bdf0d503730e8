#pragma once

#include <cstdint>

namespace braid::model {

// IANA has assigned nothing to draft-chen-pce-bier-te-path-06, so both ends must agree on these.
struct BierCodePoints {
    std::uint8_t setup_type = 250;
    std::uint16_t capability_tlv = 65520;
    std::uint8_t ingress_object = 248;
    std::uint16_t fewest_bit_sets_objective = 32768;
    std::uint16_t least_bit_distance_objective = 32769;
    std::uint8_t subobject = 63;
    std::uint16_t ipv4_flow_tlv = 257;
    std::uint16_t ipv6_flow_tlv = 258;

    // A daemon that gives BIER-TE one of RFC 9603's numbers does not offer SRv6.
    bool displace_srv6() const {
        return setup_type == 3 || capability_tlv == 27 || subobject == 40;
    }

    bool operator==(const BierCodePoints&) const = default;
};

}  // namespace braid::model
