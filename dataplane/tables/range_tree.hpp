#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "dataplane/net/lanes.hpp"
#include "dataplane/tables/hash_ranges.hpp"

// HashRanges as workers search them: a tree of four ways, whose root is all of it for up to four
// ranges. `Word` is std::uint32_t or lanes of them.
namespace braid::tables::range_tree {

// A way holds the last slot that takes it, and below that an owner or the node that it leads to.
using Node = std::array<std::uint32_t, 4>;

inline constexpr unsigned kSlotShift = 15;
inline constexpr std::uint32_t kOwners = 64;

// Returns what the hash's way holds.
template <typename Word>
[[gnu::always_inline]] inline Word follow(const std::array<Word, 4>& node, Word hash) {
    using net::blend, net::is_less;
    const Word wanted = hash >> 16 << kSlotShift;
    const Word way =
        blend(is_less(node[1], wanted), blend(is_less(node[2], wanted), node[3], node[2]),
              blend(is_less(node[0], wanted), node[1], node[0]));
    return way & ((1 << kSlotShift) - 1);
}

// A test.
template <typename Word>
Word is_node(Word way) {
    return net::is_less(kOwners - 1, way);
}

// How many nodes before the root it lies.
template <typename Word>
Word distance_of(Word way) {
    return way - (kOwners - 1);
}

std::size_t node_count(const HashRanges& ranges);
// Writes node_count() nodes, of which `root` is the last.
void build(const HashRanges& ranges, Node* root);

}  // namespace braid::tables::range_tree
