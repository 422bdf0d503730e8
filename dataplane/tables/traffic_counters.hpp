#pragma once

#include <cstdint>
#include <deque>

#include "dataplane/tables/counter.hpp"
#include "dataplane/tables/memory.hpp"
#include "dataplane/tables/reclaimer.hpp"

namespace braid::tables {

using CounterId = std::uint32_t;

// For traffic that nobody asks about. Workers may count on it or not.
inline constexpr CounterId kNoCounter = 0;

// The counters of paths and trees. Each worker writes an array of its own.
class TrafficCounters {
public:
    TrafficCounters(unsigned worker_count, Reclaimer& reclaimer);

    TrafficCounter* of_worker(unsigned worker) const { return by_worker_[worker].data(); }

    std::size_t available() const { return ids_.available(); }
    CounterId allocate() { return ids_.take(); }
    // Call it once nothing published names the counter.
    void release(CounterId id);
    Traffic read(CounterId id) const;

private:
    static constexpr CounterId kCapacity = 1 << 24;

    Reclaimer& reclaimer_;
    IdPool ids_{kNoCounter + 1, kCapacity, "paths"};
    std::deque<ZeroedArray<TrafficCounter>> by_worker_;
};

}  // namespace braid::tables
