#include "dataplane/tables/selection.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

// Choices among survivors are made by rendezvous hashing: each draws a score from the flow's hash,
// and the best wins. Whichever others fail or return, a flow leaves a survivor only for one that
// it liked better all along, and no table is needed for each combination of failures.
namespace braid::tables {
namespace {

// Those that protect a primary.
PathMask all_backups(const PathSet& set) {
    PathMask backups = 0;
    for (PathMask primaries = set.primaries(); primaries != 0; primaries &= primaries - 1) {
        backups |= set.paths()[std::countr_zero(primaries)].detail().backups;
    }
    return backups;
}

class Flow {
public:
    Flow(std::uint32_t hash, const Selector& tables, Liveness wanted)
        : hash_(hash), tables_(tables), wanted_(wanted) {}

    Selection select_in_chain(const PathSet* set) {
        for (; set != nullptr; set = set->fallback()) {
            if (const Selection found = select_in(*set); found.path != nullptr) {
                return found;
            }
        }
        return {};
    }

    Liveness best_refused() const { return best_refused_; }

private:
    Selection select_in(const PathSet& set) {
        const Path& primary = set.primary_for(hash_);
        Selection found = on(primary);
        if (found.path == nullptr) {
            found = live_path(set, primary.detail().backups);
        }
        // Drawing again is as fair as a rendezvous of all primaries, and usually much quicker.
        for (std::uint32_t draw = 0; found.path == nullptr && draw < kDraws; ++draw) {
            found = on(set.primary_for(net::rehash(hash_, kDrawSalt + draw)));
        }
        if (found.path == nullptr) {
            found = live_path(set, set.primaries());
        }
        return found.path != nullptr ? found : live_path(set, all_backups(set));
    }

    bool accepts(NeighborId id) {
        const Liveness liveness = tables_.neighbors[id].liveness.load(std::memory_order_relaxed);
        if (liveness < wanted_) {
            best_refused_ = std::max(best_refused_, liveness);
        }
        return liveness >= wanted_;
    }

    Selection on(const Path& path) {
        if (const NeighborId usual = usual_hop(path, hash_); accepts(usual)) {
            return {&path, &tables_.neighbors[usual]};
        }
        if (path.hop_count <= 1) {
            return path.hop_count == 0 ? in_constituent(path) : Selection{};
        }
        Selection best;
        std::uint32_t best_score = 0;
        for (const NeighborId id : path.next_hops()) {
            const std::uint32_t score = net::rehash(hash_, kHopSalt + id);
            if (score >= best_score && accepts(id)) {
                best = {&path, &tables_.neighbors[id]};
                best_score = score;
            }
        }
        return best;
    }

    Selection in_constituent(const Path& path) {
        if (path.constituent == kNoRoute) {
            return {};
        }
        Flow inner(net::rehash(hash_, kConstituentSalt), tables_, wanted_);
        const Selection found = inner.select_in_chain(&tables_.targets.find(path.constituent));
        best_refused_ = std::max(best_refused_, inner.best_refused_);
        return {found.path, found.neighbor, found.path != nullptr ? path.counter : kNoCounter};
    }

    // Exponential with the weight as its rate, so a path is earliest in proportion to its weight.
    float arrival_time(const PathDetail& path) const {
        const float uniform = static_cast<float>(net::rehash(hash_, path.salt) >> 9) + 0.5F;
        return -std::log(uniform * 0x1p-23F) * path.inverse_weight;
    }

    Selection live_path(const PathSet& set, PathMask paths) {
        const bool contested = !std::has_single_bit(paths);
        Selection best;
        float earliest = std::numeric_limits<float>::infinity();
        for (; paths != 0; paths &= paths - 1) {
            const Path& path = set.paths()[std::countr_zero(paths)];
            const Selection way = on(path);
            if (way.path == nullptr) {
                continue;
            }
            if (const float time = contested ? arrival_time(path.detail()) : 0; time < earliest) {
                best = way;
                earliest = time;
            }
        }
        return best;
    }

    std::uint32_t hash_;
    const Selector& tables_;
    Liveness wanted_;
    Liveness best_refused_ = Liveness::down;
};

}  // namespace

Selection Selector::fail_over(const PathSet& first, std::uint32_t hash) const {
    for (Liveness wanted = Liveness::up; wanted != Liveness::down;) {
        Flow flow(hash, *this, wanted);
        if (const Selection found = flow.select_in_chain(&first); found.path != nullptr) {
            return found;
        }
        wanted = flow.best_refused();
    }
    return {};
}

}  // namespace braid::tables
