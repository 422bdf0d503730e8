#include "control/router/liveness/stall_meter.hpp"

#include <algorithm>

namespace braid::router::bfd {
namespace {

// Longer than an idle worker's nap, and than a sound wake-up takes.
constexpr std::chrono::milliseconds kShortestStall{3};

}  // namespace

Now StallMeter::read(Time now, Time expected, std::span<const std::uint64_t> rounds) {
    Time since = now;
    if (const Time awaited = std::max(expected, last_.real); awaited < now - kShortestStall) {
        since = awaited;
    }
    workers_.resize(rounds.size(), {.seen_at = now});
    for (std::size_t i = 0; i < rounds.size(); ++i) {
        if (rounds[i] != workers_[i].rounds) {
            workers_[i] = {rounds[i], now};
        }
        since = std::min(since, std::max(workers_[i].seen_at + kShortestStall, last_.real));
    }
    last_ = {now, last_.stalled + (now - since)};
    return last_;
}

}  // namespace braid::router::bfd
