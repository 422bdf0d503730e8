#include "control/router/forwarding/pool.hpp"

#include <array>
#include <cstdint>
#include <utility>

#include <sanitizer/asan_interface.h>

#include "dataplane/tables/memory.hpp"

namespace braid::router {
namespace {

// A free list for each size. The standard pools round sizes up by as much as half.
class Pool final : public std::pmr::memory_resource {
public:
    ~Pool() override { ASAN_UNPOISON_MEMORY_REGION(region_.data(), used_); }

private:
    static constexpr std::size_t kUnit = alignof(std::max_align_t);
    static constexpr std::size_t kLargest = 1024;

    struct FreeBlock {
        FreeBlock* next;
    };

    static std::size_t units_in(std::size_t size) { return (size + kUnit - 1) / kUnit; }

    void* do_allocate(std::size_t size, std::size_t alignment) override {
        if (size == 0 || size > kLargest || alignment > kUnit) {
            return heap_.allocate(size, alignment);
        }
        const std::size_t units = units_in(size);
        if (FreeBlock*& first = free_[units]; first != nullptr) {
            ASAN_UNPOISON_MEMORY_REGION(first, units * kUnit);
            return std::exchange(first, first->next);
        }
        if (used_ + kLargest > region_.size()) {
            return heap_.allocate(size, alignment);
        }
        return static_cast<std::byte*>(region_.data()) +
               std::exchange(used_, used_ + units * kUnit);
    }

    void do_deallocate(void* block, std::size_t size, std::size_t alignment) override {
        const auto address = [](void* pointer) {
            return reinterpret_cast<std::uintptr_t>(pointer);
        };
        if (address(block) - address(region_.data()) >= used_) {
            return heap_.deallocate(block, size, alignment);
        }
        const std::size_t units = units_in(size);
        free_[units] = new (block) FreeBlock{free_[units]};
        ASAN_POISON_MEMORY_REGION(block, units * kUnit);
    }

    bool do_is_equal(const memory_resource& other) const noexcept override {
        return this == &other;
    }

    std::pmr::memory_resource& heap_ = *std::pmr::new_delete_resource();
    tables::Region region_{std::size_t{2} << 30};
    std::size_t used_ = 0;
    std::array<FreeBlock*, kLargest / kUnit + 1> free_{};
};

}  // namespace

std::pmr::memory_resource& policy_pool() {
    static Pool pool;
    return pool;
}

}  // namespace braid::router
