#pragma once

#include <chrono>
#include <cstdint>
#include <span>
#include <vector>

#include "control/router/host/time.hpp"

namespace braid::router::bfd {

using Clock = std::chrono::steady_clock;

struct Now {
    Time real;
    Clock::duration stalled{};  // in all, so far
};

// A time-out that runs only while this router is able to send and to listen.
class Deadline {
public:
    void set(Now now, Clock::duration from_now) { at_ = now.real - now.stalled + from_now; }
    void extend(Clock::duration more) { at_ += is_set() ? more : Clock::duration::zero(); }
    void clear() { at_ = Time::max(); }

    bool is_set() const { return at_ != Time::max(); }
    Time due(Now now) const { return is_set() ? at_ + now.stalled : at_; }
    bool has_passed(Now now) const { return now.real >= due(now); }

private:
    Time at_ = Time::max();
};

// Adds up the time for which the liveness thread or a worker was kept from its CPU. A peer is not
// to blame for the silence of that time.
class StallMeter {
public:
    // `expected` is when the thread meant to be here at the latest; `rounds` are the workers'.
    Now read(Time now, Time expected, std::span<const std::uint64_t> rounds);

private:
    struct Progress {
        std::uint64_t rounds = 0;
        Time seen_at;
    };

    std::vector<Progress> workers_;
    Now last_;
};

}  // namespace braid::router::bfd
