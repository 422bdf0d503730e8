#pragma once

#include <cstddef>
#include <memory_resource>

namespace braid::router {

// Memory for what the control thread keeps of each policy: dense, and on huge pages. On the heap,
// page faults take half the time of a large installation. For the control thread alone.
// A freed block serves only its own size again, so what varies in size belongs on the heap.
std::pmr::memory_resource& policy_pool();

// `new` takes a derived class from that pool.
struct Pooled {
    // NOLINTNEXTLINE(misc-new-delete-overloads): the sized form below is its match
    static void* operator new(std::size_t size) { return policy_pool().allocate(size); }
    static void operator delete(void* block, std::size_t size) {
        policy_pool().deallocate(block, size);
    }
};

}  // namespace braid::router
