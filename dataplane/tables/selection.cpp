#include "dataplane/tables/selection.hpp"

#include <bit>
#include <cmath>
#include <limits>

// Choices among survivors are made by rendezvous hashing: each draws a score from the flow's hash,
// and the best wins. Whichever others fail or return, a flow leaves a survivor only for one that
// it liked better all along, and no table is needed for each combination of failures.
namespace braid::tables {
namespace {

class Flow {
public:
    Flow(std::uint32_t hash, const Neighbor* neighbors, Liveness wanted)
        : hash_(hash), neighbors_(neighbors), wanted_(wanted) {}

    Selection select_in(const PathSet& set) const {
        const Path& primary = set.primary_for(hash_);
        if (const Neighbor* neighbor = live_hop(primary)) {
            return {&primary, neighbor};
        }
        for (const PathMask paths :
             {primary.detail->backups, set.detail().primaries, set.detail().backups}) {
            if (const Selection selection = live_path(set, paths); selection.path != nullptr) {
                return selection;
            }
        }
        return {};
    }

private:
    // Keeps the draws of next hops apart from those of paths.
    static constexpr std::uint32_t kHopSalt = 0x80000000;

    const Neighbor* live_hop(const Path& path) const {
        const Neighbor* best = &neighbors_[usual_hop(path, hash_)];
        if (best->is_at_least(wanted_)) {
            return best;
        }
        if (path.hop_count <= 1) {
            return nullptr;
        }
        best = nullptr;
        std::uint32_t best_score = 0;
        for (const NeighborId id : path.detail->next_hops) {
            const std::uint32_t score = net::rehash(hash_, kHopSalt + id);
            if (score >= best_score && neighbors_[id].is_at_least(wanted_)) {
                best = &neighbors_[id];
                best_score = score;
            }
        }
        return best;
    }

    // Exponential with the weight as its rate, so a path is earliest in proportion to its weight.
    float arrival_time(const PathDetail& path) const {
        const float uniform = static_cast<float>(net::rehash(hash_, path.salt) >> 9) + 0.5F;
        return -std::log(uniform * 0x1p-23F) * path.inverse_weight;
    }

    Selection live_path(const PathSet& set, PathMask paths) const {
        const bool contested = !std::has_single_bit(paths);
        Selection best;
        float earliest = std::numeric_limits<float>::infinity();
        for (; paths != 0; paths &= paths - 1) {
            const Path& path = set.path(std::countr_zero(paths));
            const Neighbor* neighbor = live_hop(path);
            if (neighbor == nullptr) {
                continue;
            }
            if (const float time = contested ? arrival_time(*path.detail) : 0; time < earliest) {
                best = {&path, neighbor};
                earliest = time;
            }
        }
        return best;
    }

    std::uint32_t hash_;
    const Neighbor* neighbors_;
    Liveness wanted_;
};

}  // namespace

Selection fail_over(const PathSet& first, std::uint32_t hash, const Neighbor* neighbors) {
    for (const Liveness wanted : {Liveness::up, Liveness::held}) {
        const Flow flow(hash, neighbors, wanted);
        for (const PathSet* set = &first; set != nullptr; set = set->fallback()) {
            if (const Selection selection = flow.select_in(*set); selection.path != nullptr) {
                return selection;
            }
        }
    }
    return {};
}

}  // namespace braid::tables
