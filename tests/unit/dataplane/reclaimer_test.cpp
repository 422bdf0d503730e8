#include "dataplane/tables/reclaimer.hpp"

#include <gtest/gtest.h>
#include <rte_rcu_qsbr.h>

namespace braid::tables {
namespace {

TEST(Reclaimer, WaitsForEveryWorkerThatIsAwake) {
    Reclaimer reclaimer;
    for (const unsigned worker : {0, 1, 2}) {
        rte_rcu_qsbr_thread_register(reclaimer.qsbr(), worker);
        rte_rcu_qsbr_thread_online(reclaimer.qsbr(), worker);
    }
    int released = 0;
    reclaimer.defer([&] { ++released; });

    rte_rcu_qsbr_quiescent(reclaimer.qsbr(), 0);
    rte_rcu_qsbr_thread_offline(reclaimer.qsbr(), 1);
    reclaimer.collect();
    EXPECT_EQ(released, 0);

    rte_rcu_qsbr_quiescent(reclaimer.qsbr(), 2);
    reclaimer.defer([&] { released += 10; });
    reclaimer.collect();
    EXPECT_EQ(released, 1);
}

}  // namespace
}  // namespace braid::tables
