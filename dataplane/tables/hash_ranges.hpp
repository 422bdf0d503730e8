#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include <boost/container/small_vector.hpp>

namespace braid::tables {

// Which path owns which part of a 16-bit hash space. Ranges rather than buckets give that
// resolution in a few bytes.
class HashRanges {  // NOLINT(bugprone-exception-escape): moving a small_vector allocates nothing
public:
    static constexpr std::uint32_t kSlots = 1 << 16;

    struct Range {
        std::uint32_t slots;
        std::uint8_t owner;
    };
    // Inline, as many as four paths usually come to after any number of changes.
    using Ranges = boost::container::small_vector<Range, 12>;

    struct Share {
        std::uint32_t weight = 0;
        std::optional<std::uint8_t> was;  // the path's position before this change
    };

    // Gives each path its weight's share, moving as little of the space as that takes, plus at
    // most 0.2% to keep the ranges few.
    void rebalance(std::span<const Share> shares);

    // In order of the space. Empty if every weight is 0.
    const Ranges& ranges() const { return ranges_; }

private:
    Ranges ranges_;
};

}  // namespace braid::tables
