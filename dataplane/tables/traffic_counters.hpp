#pragma once

#include <atomic>
#include <cstdint>
#include <deque>

#include "dataplane/tables/counter.hpp"
#include "dataplane/tables/memory.hpp"
#include "dataplane/tables/reclaimer.hpp"

namespace braid::tables {

using CounterId = std::uint32_t;

// For traffic that nobody asks about. Workers may count on it or not.
inline constexpr CounterId kNoCounter = 0;

// One worker's counters. A packet touches one word, which holds the low bits of both counts, so
// that many fit the cache. Now and then the word brings the whole counts up to date.
class WorkerCounters {
public:
    WorkerCounters(std::atomic<std::uint64_t>* words, TrafficCounter* totals)
        : words_(words), totals_(totals) {}

    // For the worker.
    void count(CounterId id, std::uint32_t bytes) const {
        const std::uint64_t word =
            words_[id].load(std::memory_order_relaxed) + (std::uint64_t{bytes} << kPacketBits) + 1;
        words_[id].store(word, std::memory_order_relaxed);
        if (word % kPacketsBetweenTotals == 0) [[unlikely]] {
            update_totals(*this, id);
        }
    }
    // GCC drops a loop of nothing but __builtin_prefetch().
    void prefetch(CounterId id) const { asm volatile("prefetcht0 %0" : : "m"(words_[id])); }

    // For any thread.
    Traffic read(CounterId id) const;
    // For when no worker uses it.
    void clear(CounterId id) const;

private:
    static constexpr unsigned kPacketBits = 28;
    static constexpr std::uint64_t kPacketsBetweenTotals = 1 << 16;

    [[gnu::cold, gnu::noinline]] static void update_totals(WorkerCounters counters, CounterId id);

    std::atomic<std::uint64_t>* words_;
    TrafficCounter* totals_;
};

// The counters of paths and trees. Each worker writes an array of its own.
class TrafficCounters {
public:
    TrafficCounters(unsigned worker_count, Reclaimer& reclaimer);

    WorkerCounters of_worker(unsigned worker) const {
        return {by_worker_[worker].words.data(), by_worker_[worker].totals.data()};
    }

    std::size_t available() const { return ids_.available(); }
    CounterId allocate();
    // Call it once nothing published names the counter.
    void release(CounterId id);
    Traffic read(CounterId id) const;

private:
    static constexpr CounterId kCapacity = 1 << 24;

    struct Arrays {
        ZeroedArray<std::atomic<std::uint64_t>> words{kCapacity};
        ZeroedArray<TrafficCounter> totals{kCapacity};
    };

    Reclaimer& reclaimer_;
    IdPool ids_{kNoCounter + 1, kCapacity, "paths"};
    std::deque<Arrays> by_worker_;
};

}  // namespace braid::tables
