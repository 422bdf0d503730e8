#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace braid::pcep {

// Cuts a TCP stream into messages, however they were split or joined.
class Framer {
public:
    void feed(std::span<const std::uint8_t> bytes);

    // The next whole message, valid until feed(). Throws FramingError at a header that isn't one.
    std::optional<std::span<const std::uint8_t>> next();

private:
    std::vector<std::uint8_t> buffer_;
    std::size_t consumed_ = 0;
};

}  // namespace braid::pcep
