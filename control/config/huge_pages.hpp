#pragma once

#include <cstddef>
#include <memory>

#include <sys/mman.h>

namespace braid::config {

// Reserves room in a vector or a string, on transparent huge pages as far as it spans whole ones.
// With small pages, faulting them in takes a good part of the time to read a large file.
template <typename Array>
void reserve_on_huge_pages(Array& array, std::size_t count) {
    constexpr std::size_t kHugePage = 2 << 20;
    array.reserve(count);
    void* start = array.data();
    std::size_t bytes = count * sizeof(typename Array::value_type);
    if (std::align(kHugePage, kHugePage, start, bytes) != nullptr) {
        madvise(start, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
    }
}

}  // namespace braid::config
