#include "dataplane/tables/range_tree.hpp"

#include <algorithm>

namespace braid::tables::range_tree {
namespace {

using Ranges = std::span<const HashRanges::Range>;

constexpr std::size_t kWays = std::tuple_size_v<Node>;

// The ranges under each way of a node but its last, so that all nodes but one a level are full.
std::size_t ranges_per_way(std::size_t ranges) {
    std::size_t count = 1;
    while (count * kWays < ranges) {
        count *= kWays;
    }
    return count;
}

std::size_t nodes_for(std::size_t ranges) {
    std::size_t nodes = 1;
    for (const std::size_t step = ranges_per_way(ranges); step > 1 && ranges > 1;) {
        const std::size_t taken = std::min(step, ranges);
        nodes += nodes_for(taken);
        ranges -= taken;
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
        const std::size_t step = ranges_per_way(ranges.size());
        std::uint32_t way = 0;
        for (std::uint32_t& word : node) {  // spare ways repeat the last
            if (!ranges.empty()) {
                const Ranges below = ranges.first(std::min(step, ranges.size()));
                way = below.size() == 1 ? add_range(below.front()) : add_node(below);
                way |= (slots_ - 1) << kSlotShift;
                ranges = ranges.subspan(below.size());
            }
            word = way;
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
    return nodes_for(ranges.ranges().size());
}

void build(const HashRanges& ranges, Node* root) {
    Builder(root).add_node(ranges.ranges());
}

}  // namespace braid::tables::range_tree
