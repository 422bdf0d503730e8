#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "control/pce/compute/network.hpp"

// What routers do with a bitstring (RFC 9262 section 4.4).
namespace braid::pce::trees {

// Stands for a local_decap() adjacency where an arc stands for a forward_connected() one.
inline constexpr Arc kDecap = UINT32_MAX;

inline std::uint32_t set_of(const Network& network, std::uint32_t bit) {
    return model::set_of_bit(bit, network.topology().bier.bitstring_length);
}

// Of the ascending `bits`, those from `lowest` to `highest`.
std::span<const std::uint32_t> bits_within(std::span<const std::uint32_t> bits,
                                           std::uint32_t lowest, std::uint32_t highest);
// The sets that the ascending `bits` are in. Ascending.
std::vector<std::uint32_t> sets_of(const Network& network, std::span<const std::uint32_t> bits);

// A packet that a router made for one of its adjacencies.
struct Copy {
    static constexpr std::uint32_t kNone = UINT32_MAX;

    NodeIndex node = 0;  // where it arrives, or is delivered
    Arc arc = kDecap;
    std::uint32_t bit = 0;
    std::uint32_t parent = kNone;  // the copy that it was made from; none at the ingress
    // The node had this packet already, or had delivered. Such a copy is not followed further.
    bool duplicate = false;
};

// Each copy after its parent. `bits` are ascending. Failed links carry nothing.
std::vector<Copy> flood(const Network& network, NodeIndex ingress,
                        std::span<const std::uint32_t> bits);

}  // namespace braid::pce::trees

namespace braid::pce {

// The arcs that a packet with these bits crosses from `ingress`, as in Placement::tree, and the
// nodes that deliver it.
struct Flood {
    std::vector<Arc> arcs;
    std::vector<NodeIndex> egresses;
};
Flood follow_bits(const Network& network, NodeIndex ingress, std::span<const std::uint32_t> bits);

}  // namespace braid::pce
