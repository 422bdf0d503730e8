#pragma once

#include <atomic>
#include <cstdint>

#include "dataplane/net/ethernet.hpp"

namespace braid::tables {

using PortId = std::uint16_t;
using NeighborId = std::uint16_t;

inline constexpr unsigned kMaxPorts = 32;

// The next hop of a path that has none. It is always down.
inline constexpr NeighborId kNoNeighbor = 0xffff;

// A repaired next hop is held for a while: it carries traffic only if nothing else can.
enum class Liveness : std::uint8_t { down, held, up };

// Many paths share one, so a failure is one store however many policies it touches.
struct alignas(32) Neighbor {
    net::EthernetRewrite rewrite;
    PortId port = 0;
    std::uint16_t mtu = 0;
    std::atomic<Liveness> liveness{Liveness::down};  // the link monitor writes, workers read

    bool is_at_least(Liveness wanted) const {
        return liveness.load(std::memory_order_relaxed) >= wanted;
    }
};

}  // namespace braid::tables
