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

// A repaired next hop is held for a while: it carries traffic only if nothing better can. Every
// value from `held` to below `up` is held, the earliest repair highest, so that the order in which
// holds end moves no flow.
enum class Liveness : std::uint32_t { down = 0, held = 1, up = UINT32_MAX };

constexpr Liveness held_after(std::uint32_t earlier_repairs) {
    return Liveness{UINT32_MAX - 1 - earlier_repairs % (UINT32_MAX - 1)};
}

constexpr bool is_held(Liveness liveness) {
    return liveness != Liveness::down && liveness != Liveness::up;
}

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
