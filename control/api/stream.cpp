#include "control/api/stream.hpp"

namespace braid::api {
namespace {

constexpr std::size_t kSliceBytes = 128 << 10;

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
    while (!parts_.empty() && slice.size() < kSliceBytes) {
        Part& part = parts_.front();
        part.write(slice, part.next++);
        if (part.next == part.items) {
            parts_.pop_front();
        }
    }
    return slice;
}

}  // namespace braid::api
