#include "dataplane/tables/reclaimer.hpp"

#include <chrono>
#include <thread>

#include <rte_rcu_qsbr.h>

namespace braid::tables {

Reclaimer::Reclaimer() : qsbr_(rte_rcu_qsbr_get_memsize(kMaxWorkers)) {
    rte_rcu_qsbr_init(qsbr(), kMaxWorkers);
}

void Reclaimer::defer(std::function<void()> release) {
    collect();
    pending_.push_back({rte_rcu_qsbr_start(qsbr()), std::move(release)});
}

void Reclaimer::collect() {
    while (!pending_.empty() && rte_rcu_qsbr_check(qsbr(), pending_.front().token, false) != 0) {
        pending_.front().release();
        pending_.pop_front();
    }
}

void Reclaimer::await_workers() const {
    // DPDK's own wait spins, which would starve a worker that shares this CPU.
    const std::uint64_t token = rte_rcu_qsbr_start(qsbr());
    while (rte_rcu_qsbr_check(qsbr(), token, false) == 0) {
        std::this_thread::sleep_for(std::chrono::microseconds(20));
    }
}

}  // namespace braid::tables
