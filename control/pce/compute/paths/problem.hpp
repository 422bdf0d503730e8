#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "control/pce/compute/paths/rooms.hpp"

namespace braid::pce::paths {

// The paths to find in one direction, or in both if they are co-routed.
struct Problem {
    const Network& network;
    config::PathDemand demand;  // its limits are merged into those below
    std::size_t max_primaries = 0;
    std::size_t max_paths = 0;                  // with the pure backups
    std::optional<std::size_t> max_labels;      // absent: no label list is made
    bool srv6 = false;                          // `max_labels` counts SRv6 SIDs
    std::optional<std::size_t> max_hop_labels;  // where each hop brings one; also a bound
    bool weights = true;
    Prices costs;  // in the demand's metric, barred where a link is down or filtered out
    Rooms rooms;

    bool is_protected() const { return demand.protection != config::Protection::none; }
};

// Work done for one problem, in steps of about a node's visit. Searches that can take exponential
// time stop by this count and not by the clock, so that their results repeat.
class Effort {
public:
    void spend(std::uint64_t steps) { steps_ += steps; }
    // The count at which a search that may take `allowance` more steps has to stop.
    std::uint64_t deadline(std::uint64_t allowance) const {
        return std::min(steps_ + allowance, kLimit);
    }
    bool is_past(std::uint64_t deadline) const { return steps_ >= deadline; }
    bool is_spent() const { return is_past(kLimit); }
    std::uint64_t steps() const { return steps_; }

    void give_up() { gave_up_ = true; }
    // Whether a search stopped before it had ruled everything out.
    bool gave_up() const { return gave_up_ || is_spent(); }

private:
    static constexpr std::uint64_t kLimit = 30'000'000;

    std::uint64_t steps_ = 0;
    bool gave_up_ = false;
};

}  // namespace braid::pce::paths
