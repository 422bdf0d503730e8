#pragma once

#include <cstdint>

#include "control/model/address.hpp"

namespace braid::model {

inline constexpr std::uint16_t kPcepPort = 4189;  // RFC 5440 section 5

struct TcpAddress {
    IpAddress address;
    std::uint16_t port = 0;

    bool operator==(const TcpAddress&) const = default;
};

}  // namespace braid::model
