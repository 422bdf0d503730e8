#include "control/pcep/framer.hpp"

#include <fmt/core.h>

#include "control/pcep/message.hpp"

namespace braid::pcep {

void Framer::feed(std::span<const std::uint8_t> bytes) {
    buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(consumed_));
    consumed_ = 0;
    buffer_.insert(buffer_.end(), bytes.begin(), bytes.end());
}

std::optional<std::span<const std::uint8_t>> Framer::next() {
    const auto rest = std::span(buffer_).subspan(consumed_);
    if (rest.size() < kHeaderSize) {
        return std::nullopt;
    }
    const unsigned version = rest[0] >> 5;
    const std::size_t length = rest[2] << 8 | rest[3];
    if (version != kVersion || length < kHeaderSize) {
        throw FramingError(fmt::format("a message of version {} and length {}", version, length));
    }
    if (length > rest.size()) {
        return std::nullopt;
    }
    consumed_ += length;
    return rest.first(length);
}

}  // namespace braid::pcep
