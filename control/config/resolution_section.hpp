#pragma once

#include <chrono>
#include <cstddef>

namespace braid::config {

class Value;

// The top-level `resolution`: ARP and neighbor discovery.
struct Resolution {
    std::chrono::milliseconds reachable_time{30000};  // after which a MAC is asked for again
    std::chrono::milliseconds retry_interval{1000};
    std::size_t max_hosts = 16384;  // of connected subnets

    bool operator==(const Resolution&) const = default;
};

Resolution read_resolution(const Value& section);

}  // namespace braid::config
