#pragma once

#include <cstdint>

#include "control/model/address.hpp"

namespace braid::model {

struct TcpAddress {
    IpAddress address;
    std::uint16_t port = 0;

    bool operator==(const TcpAddress&) const = default;
};

}  // namespace braid::model
