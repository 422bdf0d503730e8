#include "dataplane/tables/memory.hpp"

#include <cerrno>
#include <memory>
#include <stdexcept>
#include <string>
#include <system_error>

#include <sanitizer/asan_interface.h>
#include <sys/mman.h>

namespace braid::tables {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20;

}  // namespace

Region::Region(std::size_t bytes)
    : size_(round_up(bytes, kHugePage)),
      mapping_(mmap(nullptr, size_ + kHugePage, PROT_READ | PROT_WRITE,
                    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)),
      data_(mapping_) {
    if (mapping_ == MAP_FAILED) {
        throw std::system_error(errno, std::generic_category(),
                                "cannot reserve " + std::to_string(size_ >> 20) + " MB of memory");
    }
    std::size_t space = size_ + kHugePage;
    std::align(kHugePage, size_, data_, space);
    madvise(data_, size_, MADV_HUGEPAGE);  // without them it is only slower
}

Region::~Region() {
    munmap(mapping_, size_ + kHugePage);
}

Arena::~Arena() {
    ASAN_UNPOISON_MEMORY_REGION(region_.data(), used());
}

void* Arena::allocate(std::size_t bytes) {
    const std::size_t lines = units_for(bytes, kCacheLine);
    if (lines >= free_by_lines_.size()) {
        free_by_lines_.resize(lines + 1);
    }
    if (auto& blocks = free_by_lines_[lines]; !blocks.empty()) {
        void* block = blocks.back();
        blocks.pop_back();
        ASAN_UNPOISON_MEMORY_REGION(block, bytes);
        return block;
    }
    if (used_ + lines * kCacheLine > region_.size()) {
        throw std::bad_alloc();
    }
    void* block = static_cast<std::byte*>(region_.data()) + used_;
    used_ += lines * kCacheLine;
    return block;
}

void Arena::release(void* block, std::size_t bytes) {
    ASAN_POISON_MEMORY_REGION(block, bytes);
    free_by_lines_[units_for(bytes, kCacheLine)].push_back(block);
}

std::uint32_t IdPool::take() {
    if (available() == 0) {
        throw std::length_error("the limit of " + std::to_string(end_) + " " + what_ +
                                " has been reached");
    }
    if (free_.size() <= quarantine_ && next_ != end_) {
        return next_++;
    }
    const std::uint32_t id = free_.front();
    free_.pop_front();
    return id;
}

}  // namespace braid::tables
