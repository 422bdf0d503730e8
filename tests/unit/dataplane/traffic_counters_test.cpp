#include "dataplane/tables/traffic_counters.hpp"

#include <thread>

#include <gtest/gtest.h>

namespace braid::tables {
namespace {

TEST(TrafficCounters, StayExactUnderAReaderAndPastTheWidthOfTheirWord) {
    constexpr std::uint64_t kPackets = 3'000'001;
    constexpr std::uint32_t kBytes = 65'535;  // 2^37 in all
    Reclaimer reclaimer;
    TrafficCounters counters(2, reclaimer);
    const CounterId id = counters.allocate();
    counters.of_worker(0).count(id, kBytes);

    const std::jthread worker([&] {
        for (std::uint64_t packet = 1; packet < kPackets; ++packet) {
            counters.of_worker(1).count(id, kBytes);
        }
    });
    for (Traffic last; last.packets < kPackets;) {
        const Traffic now = counters.read(id);
        ASSERT_GE(now.packets, last.packets);
        ASSERT_LE(now.packets, kPackets);
        ASSERT_EQ(now.bytes, now.packets * kBytes);
        last = now;
    }
}

TEST(TrafficCounters, StartFromZeroWhenReused) {
    Reclaimer reclaimer;
    TrafficCounters counters(1, reclaimer);
    const CounterId id = counters.allocate();
    for (unsigned packet = 0; packet < 100'000; ++packet) {
        counters.of_worker(0).count(id, 64);
    }
    counters.release(id);
    reclaimer.collect();
    ASSERT_EQ(counters.allocate(), id);
    EXPECT_EQ(counters.read(id).packets, 0);
    EXPECT_EQ(counters.read(id).bytes, 0);
}

}  // namespace
}  // namespace braid::tables
