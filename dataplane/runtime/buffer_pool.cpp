#include "dataplane/runtime/buffer_pool.hpp"

#include <algorithm>
#include <stdexcept>

#include <fmt/core.h>
#include <rte_errno.h>
#include <rte_mbuf.h>

namespace braid::runtime {
namespace {

static_assert(BufferPool::kCacheSize <= RTE_MEMPOOL_CACHE_MAX_SIZE);

unsigned cache_size_for(unsigned count) {
    return std::min(BufferPool::kCacheSize, count / 4);
}

}  // namespace

BufferPool::BufferPool(unsigned worker, const Shape& shape) : pool_(nullptr, rte_mempool_free) {
    const std::string name = fmt::format("worker{}", worker);
    const bool has_huge_pages = rte_eal_has_hugepages() != 0;
    if (has_huge_pages || shape.mapped_by_devices) {
        pool_.reset(rte_pktmbuf_pool_create(name.c_str(), shape.count, cache_size_for(shape.count),
                                            0, RTE_PKTMBUF_HEADROOM + shape.data_room,
                                            has_huge_pages ? shape.numa_node : SOCKET_ID_ANY));
    }
    if (pool_ == nullptr && !shape.mapped_by_devices) {
        pool_.reset(create_in_own_memory(name.c_str(), shape));
    }
    if (pool_ == nullptr) {
        throw std::runtime_error(fmt::format(
            "no memory for {} packet buffers on NUMA node {}: {}; reserve more huge pages, or "
            "lower dataplane.buffers",
            shape.count, shape.numa_node, rte_strerror(rte_errno)));
    }
}

// On small pages the EAL would give each mbuf a page of its own, all at the same offset, and they
// would fight over a few cache sets.
rte_mempool* BufferPool::create_in_own_memory(const char* name, const Shape& shape) {
    rte_mempool* pool = rte_mempool_create_empty(
        name, shape.count, sizeof(rte_mbuf) + RTE_PKTMBUF_HEADROOM + shape.data_room,
        cache_size_for(shape.count), sizeof(rte_pktmbuf_pool_private), SOCKET_ID_ANY,
        RTE_MEMPOOL_F_NO_IOVA_CONTIG);
    if (pool == nullptr) {
        return nullptr;
    }
    const std::size_t stride = pool->header_size + pool->elt_size + pool->trailer_size;
    memory_.emplace(stride * (shape.count + 1));
    if (rte_mempool_populate_iova(pool, static_cast<char*>(memory_->data()), RTE_BAD_IOVA,
                                  memory_->size(), nullptr, nullptr) < int(shape.count)) {
        rte_mempool_free(pool);
        return nullptr;
    }
    rte_pktmbuf_pool_init(pool, nullptr);
    rte_mempool_obj_iter(pool, rte_pktmbuf_init, nullptr);
    return pool;
}

unsigned BufferPool::size() const {
    return pool_->size;
}

unsigned BufferPool::in_use() const {
    return rte_mempool_in_use_count(pool_.get());
}

}  // namespace braid::runtime
