#pragma once

#include <memory>
#include <optional>

#include "dataplane/tables/memory.hpp"

struct rte_mempool;

namespace braid::runtime {

// One worker's mbufs.
class BufferPool {
public:
    static constexpr unsigned kCacheSize = 512;

    struct Shape {
        unsigned count = 0;
        unsigned data_room = 0;  // after the headroom
        int numa_node = 0;
        bool mapped_by_devices = false;
    };

    // Call it on the worker's CPU: without huge pages, the first write decides the NUMA node.
    BufferPool(unsigned worker, const Shape& shape);

    rte_mempool* get() const { return pool_.get(); }
    unsigned size() const;
    unsigned in_use() const;

private:
    rte_mempool* create_in_own_memory(const char* name, const Shape& shape);

    std::optional<tables::Region> memory_;
    std::unique_ptr<rte_mempool, void (*)(rte_mempool*)> pool_;
};

}  // namespace braid::runtime
