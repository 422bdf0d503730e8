#pragma once

#include <cstdint>
#include <deque>
#include <functional>

#include "dataplane/tables/memory.hpp"

struct rte_rcu_qsbr;

namespace braid::tables {

inline constexpr unsigned kMaxWorkers = 64;

// Frees what has been unpublished once no worker can still hold it, by DPDK's QSBR.
class Reclaimer {
public:
    Reclaimer();

    rte_rcu_qsbr* qsbr() const { return static_cast<rte_rcu_qsbr*>(qsbr_.data()); }

    // For the control thread. Neither waits.
    void defer(std::function<void()> release);
    void collect();

    // Returns when every worker has finished the burst that it was in. For any other thread.
    void await_workers() const;

private:
    struct Pending {
        std::uint64_t token;
        std::function<void()> release;
    };

    Region qsbr_;
    std::deque<Pending> pending_;
};

}  // namespace braid::tables
