#pragma once

#include <cstdint>

namespace braid::stages {

// Those between Ethernet input and egress.
enum class Stage : std::uint8_t {
    mpls_input,
    srv6_input,
    ipv4_input,
    ipv6_input,
    bier_input,
    bier_impose,
    bier_replicate,
    forward,
};

}  // namespace braid::stages
