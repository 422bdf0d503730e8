#include "dataplane/tables/range_tree.hpp"

#include <algorithm>

namespace braid::tables::range_tree {
namespace {

using Ranges = std::span<const HashRanges::Range>;

constexpr std::size_t kWays = std::tuple_size_v<Node>;

// The ranges under each way of a node, so that all nodes but one a level are full.
std::array<Ranges, kWays> ways_of(Ranges ranges) {
    std::size_t step = 1;
    while (step * kWays < ranges.size()) {
        step *= kWays;
    }
    std::array<Ranges, kWays> ways;
    for (Ranges& below : ways) {
        below = ranges.first(std::min(step, ranges.size()));
        ranges = ranges.subspan(below.size());
    }
    return ways;
}

std::size_t nodes_for(Ranges ranges) {
    std::size_t nodes = 1;
    for (const Ranges below : ways_of(ranges)) {
        nodes += below.size() > 1 ? nodes_for(below) : 0;
    }
    return nodes;
}

class Builder {
public:
    explicit Builder(Node* root) : root_(root) {}

    // Returns the way's lower part.
    std::uint32_t add_node(Ranges ranges) {
        const std::uint32_t distance = nodes_++;
        Node& node = *(root_ - distance);
        const auto ways = ways_of(ranges);
        std::uint32_t way = 0;
        for (std::size_t i = 0; i < kWays; ++i) {  // spare ways repeat the last
            if (const Ranges below = ways[i]; !below.empty()) {
                way = below.size() == 1 ? add_range(below.front()) : add_node(below);
                way |= (slots_ - 1) << kSlotShift;
            }
            node[i] = way;
        }
        return distance + kOwners - 1;
    }

private:
    std::uint32_t add_range(HashRanges::Range range) {
        slots_ += range.slots;
        return range.owner;
    }

    Node* root_;
    std::uint32_t nodes_ = 0;
    std::uint32_t slots_ = 0;
};

}  // namespace

std::size_t node_count(const HashRanges& ranges) {
    return nodes_for(ranges.ranges());
}

void build(const HashRanges& ranges, Node* root) {
    Builder(root).add_node(ranges.ranges());
}

}  // namespace braid::tables::range_tree
