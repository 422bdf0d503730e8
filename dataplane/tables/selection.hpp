#pragma once

#include <cstdint>

#include "dataplane/net/flow_hash.hpp"
#include "dataplane/tables/neighbor.hpp"
#include "dataplane/tables/target_table.hpp"

// Where a flow goes, given what is alive right now.
namespace braid::tables {

// These keep other choices apart from those made with a path's salt.
inline constexpr std::uint32_t kHopSalt = 0x80000000;
inline constexpr std::uint32_t kDrawSalt = 0xc0000000;
inline constexpr std::uint32_t kConstituentSalt = 0xe0000000;

// How often a flow whose path has failed draws among the primaries again.
inline constexpr std::uint32_t kDraws = 4;

struct Selection {
    const Path* path = nullptr;  // nullptr: nothing is left
    const Neighbor* neighbor = nullptr;
    CounterId composite_counter = kNoCounter;  // of a composite's path that led to `path`
};

// Counts a frame on the path that carried it, and on the composite's.
inline void count(const Selection& way, const WorkerCounters& counters, unsigned bytes) {
    counters.count(way.path->counter, bytes);
    if (way.composite_counter != kNoCounter) [[unlikely]] {
        counters.count(way.composite_counter, bytes);
    }
}

// Which of a path's next hops a flow takes while nothing has failed. The high half of the hash
// chose the path.
template <typename Word>
Word usual_hop_index(Word hash, Word hop_count) {
    return (hash & 0xffff) * hop_count >> 16;
}

inline NeighborId usual_hop(const Path& path, std::uint32_t hash) {
    return path.hop_count <= 1
               ? path.first_hop
               : path.next_hops()[usual_hop_index(hash, std::uint32_t{path.hop_count})];
}

// The tables that a choice reads.
struct Selector {
    TargetTable::Reader targets;
    const Neighbor* neighbors;

    Selection select(TargetId target, std::uint32_t hash) const {
        const PathSet& set = targets.find(target);
        const Path& primary = set.primary_for(hash);
        const Neighbor& neighbor = neighbors[usual_hop(primary, hash)];
        if (neighbor.is_at_least(Liveness::up)) [[likely]] {
            return {&primary, &neighbor};
        }
        return fail_over(set, hash);
    }

    // Tries another next hop of the flow's path, then that path's backups, the other primaries,
    // their backups, and the sets that `first` falls back on. Held next hops come last of all. A
    // composite's paths have no next hop of their own, so they always come this way.
    [[gnu::noinline]] Selection fail_over(const PathSet& first, std::uint32_t hash) const;
};

}  // namespace braid::tables
