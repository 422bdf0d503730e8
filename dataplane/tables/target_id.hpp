#pragma once

#include <cstdint>

namespace braid::tables {

// What routes, labels and BIER adjacencies point at, so that a policy changes in one place.
using TargetId = std::uint32_t;

// These targets never have paths. A route to one names the cause of its drops.
inline constexpr TargetId kNoRoute = 0;
inline constexpr TargetId kLocalAddress = 1;
inline constexpr TargetId kMartianAddress = 2;
inline constexpr TargetId kConnected = 3;  // a host on a link, whose MAC is yet to be found
// Nor have the router's own SRv6 SIDs.
inline constexpr TargetId kFirstLocalSid = 4;
inline constexpr unsigned kMaxLocalSids = 4096;

constexpr bool is_local_sid(TargetId target) {
    return target - kFirstLocalSid < kMaxLocalSids;
}

}  // namespace braid::tables
