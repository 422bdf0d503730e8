#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

namespace braid::tables {

inline constexpr std::size_t kCacheLine = 64;

constexpr std::size_t units_for(std::size_t bytes, std::size_t unit) {
    return (bytes + unit - 1) / unit;
}

constexpr std::size_t round_up(std::size_t bytes, std::size_t unit) {
    return units_for(bytes, unit) * unit;
}

// Zeroed address space that takes memory only where it is written, on transparent huge pages where
// the kernel has them. A table in one never moves, however it grows.
class Region {
public:
    explicit Region(std::size_t bytes);
    ~Region();
    Region(const Region&) = delete;
    Region& operator=(const Region&) = delete;

    void* data() const { return data_; }
    std::size_t size() const { return size_; }

private:
    std::size_t size_;
    void* mapping_;
    void* data_;  // the mapping's first huge-page boundary
};

// For types whose initial state is all zeros.
template <typename T>
class ZeroedArray {
public:
    explicit ZeroedArray(std::size_t count) : region_(count * sizeof(T)) {}

    T* data() const { return static_cast<T*>(region_.data()); }
    T& operator[](std::size_t index) const { return data()[index]; }

private:
    Region region_;
};

// Packs what workers read into few pages, in whole cache lines.
class Arena {
public:
    ~Arena();

    // All blocks lie within 4 GB from here.
    const std::byte* base() const { return static_cast<const std::byte*>(region_.data()); }

    // The most that has been in use. For any thread.
    std::size_t used() const { return used_.load(std::memory_order_relaxed); }

    void* allocate(std::size_t bytes);
    void release(void* block, std::size_t bytes);

private:
    Region region_{std::size_t{4} << 30};
    std::atomic<std::size_t> used_{0};
    std::vector<std::vector<void*>> free_by_lines_;
};

// Hands out the numbers from `first` to below `end`, reusing those given back.
class IdPool {
public:
    // For IDs that wait in the host stack's queues, which no grace period covers.
    static constexpr std::size_t kQuarantine = 4096;

    // While there are fresh IDs, one is reused only after `quarantine` more have come back.
    IdPool(std::uint32_t first, std::uint32_t end, const char* what, std::size_t quarantine = 0)
        : next_(first), end_(end), what_(what), quarantine_(quarantine) {}

    std::uint32_t take();  // throws std::length_error
    void give_back(std::uint32_t id) { free_.push_back(id); }
    std::size_t available() const { return free_.size() + (end_ - next_); }

private:
    std::uint32_t next_;
    std::uint32_t end_;
    const char* what_;
    std::size_t quarantine_;
    std::deque<std::uint32_t> free_;
};

}  // namespace braid::tables
