#pragma once

#include <cstdint>

#include "dataplane/net/flow_hash.hpp"
#include "dataplane/tables/neighbor.hpp"
#include "dataplane/tables/path_set.hpp"

// Where a flow goes, given what is alive right now.
namespace braid::tables {

struct Selection {
    const Path* path = nullptr;  // nullptr: nothing is left
    const Neighbor* neighbor = nullptr;
    const Path* composite = nullptr;  // the path of a composite that led to `path`
};

// Counts a frame on the path that carried it, and on the composite's.
inline void count(const Selection& way, TrafficCounter* counters, unsigned bytes) {
    counters[way.path->counter].add(1, bytes);
    if (way.composite != nullptr) [[unlikely]] {
        counters[way.composite->counter].add(1, bytes);
    }
}

// The flow's next hop on `path` while nothing has failed.
inline NeighborId usual_hop(const Path& path, std::uint32_t hash) {
    if (path.hop_count <= 1) {
        return path.first_hop;
    }
    // The high half of the hash chose the path.
    return path.detail->next_hops[(hash & 0xffff) * path.hop_count >> 16];
}

// Tries another next hop of the flow's path, then that path's backups, the other primaries, their
// backups, and the sets that `first` falls back on. Held next hops come last of all. A composite's
// paths have no next hop of their own, so they always come this way.
Selection fail_over(const PathSet& first, std::uint32_t hash, const Neighbor* neighbors);

// `primary` is set.primary_for(hash), which a stage finds ahead so as to prefetch it.
inline Selection select(const PathSet& set, const Path& primary, std::uint32_t hash,
                        const Neighbor* neighbors) {
    const Neighbor& neighbor = neighbors[usual_hop(primary, hash)];
    if (neighbor.is_at_least(Liveness::up)) [[likely]] {
        return {&primary, &neighbor};
    }
    return fail_over(set, hash, neighbors);
}

}  // namespace braid::tables
