#include "control/api/stream.hpp"

#include <chrono>

namespace braid::api {
namespace {

constexpr std::size_t kSliceBytes = 128 << 10;
// Some items write nothing.
constexpr std::chrono::milliseconds kSliceTime{2};
constexpr std::size_t kItemsBetweenLooks = 64;

}  // namespace

void Stream::add(std::string text) {
    add(1, [text = std::move(text)](std::string& slice, std::size_t) { slice += text; });
}

void Stream::add(std::size_t items, WriteItem write) {
    if (items != 0) {
        parts_.push_back({items, std::move(write)});
    }
}

std::string Stream::take_slice() {
    std::string slice;
    const auto end = std::chrono::steady_clock::now() + kSliceTime;
    for (std::size_t items = 1; !parts_.empty() && slice.size() < kSliceBytes; ++items) {
        Part& part = parts_.front();
        part.write(slice, part.next++);
        if (part.next == part.items) {
            parts_.pop_front();
        }
        if (items % kItemsBetweenLooks == 0 && std::chrono::steady_clock::now() >= end) {
            break;
        }
    }
    return slice;
}

}  // namespace braid::api
