#include "control/router/forwarding/candidate.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

namespace braid::router {
namespace {

using model::OperationalState;
using tables::Liveness;
using tables::PathMask;

static_assert(model::kMaxPaths <= std::numeric_limits<PathMask>::digits);

constexpr PathMask bit(std::size_t position) {
    return PathMask{1} << position;
}

// The path ID, else the segment list, says which path is the same.
std::vector<tables::HashRanges::Share> match(const std::vector<model::Path>& next,
                                             const std::vector<model::Path>& previous) {
    std::vector<tables::HashRanges::Share> shares(next.size());
    PathMask taken = 0;
    const auto match_by = [&](auto is_same) {
        for (std::size_t i = 0; i < next.size(); ++i) {
            for (std::size_t old = 0; old < previous.size() && !shares[i].was; ++old) {
                if ((taken & bit(old)) == 0 && is_same(next[i], previous[old])) {
                    shares[i].was = old;
                    taken |= bit(old);
                }
            }
        }
    };
    match_by([](const auto& a, const auto& b) { return a.id != 0 && a.id == b.id; });
    match_by([](const auto& a, const auto& b) {
        return a.labels == b.labels && a.sids == b.sids && a.color == b.color &&
               a.neighbor == b.neighbor;
    });
    for (std::size_t i = 0; i < next.size(); ++i) {
        shares[i].weight = next[i].primary_weight();
    }
    return shares;
}

model::PathOptions options_of(const model::CandidatePath& path,
                              const config::RouterConfig& config) {
    model::PathOptions options = path.options;
    for (const config::PolicyDefaults& defaults : config.policy_defaults) {
        if (!defaults.color || defaults.color == path.color) {
            options.default_to(defaults.options);
        }
    }
    return options;
}

const Via& first_hops(const model::Path& path, const model::CandidatePath& candidate,
                      const NextHops& next_hops) {
    if (path.neighbor && !candidate.is_reverse()) {
        const Via* via = next_hops.find(*path.neighbor);  // it may have been removed since
        return via != nullptr ? *via : next_hops.via_of({});
    }
    return path.sids.empty() ? next_hops.via_of(path.labels) : *next_hops.resolve(path.sids).via;
}

// The path's opposite, or else the first working path of the reverse LSP in its group.
const model::Path* way_back_of(const model::Path& path, const model::CandidatePath& candidate,
                               const std::vector<model::Path>& partner_paths) {
    const auto names = [](const model::Path& a, const model::Path& b) {
        return b.id != 0 && std::ranges::count(a.opposites, b.id, &model::OppositePath::id) > 0;
    };
    for (const model::Path& reverse : candidate.reverse_paths) {
        if (names(path, reverse) || names(reverse, path)) {
            return &reverse;
        }
    }
    const auto working = std::ranges::find_if(partner_paths, [](const model::Path& reverse) {
        return !reverse.pure_backup && reverse.weight > 0;
    });
    return working != partner_paths.end() ? &*working : nullptr;
}

// A path that stays as it was keeps its probe, and with it what is known of it.
std::unique_ptr<NextHops::Watch> watch(const model::Path& path,
                                       const model::CandidatePath& candidate,
                                       const model::Path* way_back, const Via& via,
                                       std::unique_ptr<NextHops::Watch>& old, NextHops& next_hops) {
    const auto sbfd = options_of(candidate, next_hops.config()).sbfd;
    if (!sbfd || !sbfd->enabled || !next_hops.can_probe() || via.empty() || path.weight == 0 ||
        candidate.is_reverse() || candidate.endpoint.is_unspecified()) {
        return nullptr;
    }
    const auto sids = next_hops.resolve(path.sids).sids;
    ProbedPath probed{candidate.name,
                      path.id,
                      candidate.endpoint,
                      *sbfd,
                      next_hops.resolve(path.labels).labels,
                      {sids.begin(), sids.end()}};
    if (way_back != nullptr) {
        probed.return_labels = way_back->labels;
        probed.return_sids = way_back->sids;
    }
    if (old && old->is_of(probed, via)) {
        old->amend(std::move(probed));
        return std::move(old);
    }
    return std::make_unique<NextHops::Watch>(next_hops, std::move(probed), via);
}

// A reverse path starts at the far end, where this router sees nothing: segments are all it needs.
bool is_usable(const model::Path& path, const model::CandidatePath& candidate) {
    const bool has_segments =
        !path.labels.empty() || !path.sids.empty() ||
        (candidate.setup != model::Setup::rsvp_te && !path.signaled_route.empty());
    return path.weight > 0 && (has_segments || !candidate.is_reverse());
}

PathMask backups_of(std::size_t primary, const std::vector<model::Path>& paths) {
    PathMask mask = 0;
    for (const std::size_t backup : model::backups_of(paths[primary], paths)) {
        mask |= bit(backup);
    }
    return mask;
}

}  // namespace

Candidate::PathStates Candidate::update(const model::CandidatePath& previous,
                                        const model::CandidatePath& next, const Candidate* partner,
                                        NextHops& next_hops, tables::TrafficCounters& counters) {
    const auto shares = match(next.paths, previous.paths);
    model_.assign(next);
    traits_ = {next.preference, next.id, next.binding_sid, next.is_composite(), next.is_reverse()};
    ranges_.rebalance(shares);

    std::vector<model::Path> partner_paths;
    if (partner != nullptr && partner->traits_.is_reverse) {
        partner_paths = partner->model().paths;
    }
    PathStates old_paths = std::exchange(paths_, {});
    paths_.reserve(shares.size());
    primaries_ = protectors_ = 0;
    for (std::size_t i = 0; i < shares.size(); ++i) {
        const model::Path& path = next.paths[i];
        const Via& via = first_hops(path, next, next_hops);
        const model::Path* way_back = way_back_of(path, next, partner_paths);
        PathState fresh{};
        if (!shares[i].was) {
            fresh = {.counter = counters.allocate(), .salt = ++next_salt_};
        }
        PathState& old = shares[i].was ? old_paths[*shares[i].was] : fresh;
        paths_.push_back({.via = &via,
                          .counter = std::exchange(old.counter, tables::kNoCounter),
                          .salt = old.salt,
                          .watch = watch(path, next, way_back, via, old.watch, next_hops),
                          .backups = backups_of(i, next.paths),
                          .state = old.state,
                          .is_usable = is_usable(path, next)});
        if (shares[i].weight > 0) {
            primaries_ |= bit(i);
            protectors_ |= paths_.back().backups;
        }
    }
    return old_paths;
}

std::optional<tables::PathSetSpec> Candidate::compile(const NextHops& next_hops,
                                                      Payload payload) const {
    if (primaries_ == 0) {
        return std::nullopt;
    }
    const model::CandidatePath candidate = model();
    const std::optional<model::Label> null = explicit_null(candidate, payload);
    const model::PathOptions options = options_of(candidate, next_hops.config());
    tables::PathSetSpec set{.ranges = ranges_};
    set.paths.reserve(paths_.size());
    for (std::size_t i = 0; i < paths_.size(); ++i) {
        const model::Path& path = candidate.paths[i];
        const Constituent* constituent = paths_[i].constituent;
        set.paths.push_back({.next_hops = paths_[i].next_hops(),
                             .weight = path.weight,
                             .pure_backup = path.pure_backup,
                             .backups = paths_[i].backups,
                             .salt = paths_[i].salt,
                             .counter = paths_[i].counter,
                             .constituent = constituent != nullptr
                                                ? constituent->targets[std::size_t(payload)]
                                                : tables::kNoRoute});
        encapsulate(set.paths.back(), path, next_hops, options, null);
    }
    return set;
}

model::LspStatus Candidate::status() const {
    model::LspStatus status{state_, std::vector<OperationalState>(paths_.size())};
    std::ranges::transform(paths_, status.paths.begin(), &PathState::state);
    return status;
}

Liveness Candidate::liveness(const NextHops& next_hops) const {
    Liveness best = Liveness::down;
    for (std::size_t i = 0; i < paths_.size(); ++i) {
        if (((primaries_ | protectors_) & bit(i)) != 0) {
            best = std::max(best, liveness_of(paths_[i], next_hops));
        }
    }
    return best;
}

NeighborFilter Candidate::interests(const NextHops& next_hops) const {
    // A composite's neighbors are whichever its constituents come to use. While a candidate is
    // held, its policy's flowspecs wait for as long as any other route serves them.
    if (traits_.is_composite || is_held(liveness(next_hops))) {
        return ~NeighborFilter{0};
    }
    NeighborFilter neighbors = 0;
    for (const PathState& path : paths_) {
        for (const tables::NeighborId hop : path.next_hops()) {
            neighbors |= filter_of(hop);
        }
    }
    return neighbors;
}

bool Candidate::update_status(const NextHops& next_hops, bool is_active) {
    bool changed = false;
    const auto set = [&changed](OperationalState& state, bool up, bool active) {
        const OperationalState next = active ? OperationalState::active
                                             : (up ? OperationalState::up : OperationalState::down);
        changed |= std::exchange(state, next) != next;
    };
    const Liveness best = liveness(next_hops);
    const PathMask active = is_active ? carriers(paths_at_least(best, next_hops)) : 0;
    set(state_, best != Liveness::down, is_active);
    for (std::size_t i = 0; i < paths_.size(); ++i) {
        // One that flaps stays down for the PCE, unless it is all that there is.
        const Liveness own = liveness_of(paths_[i], next_hops);
        set(paths_[i].state, own != Liveness::down && own != Liveness::damped,
            (active & bit(i)) != 0);
    }
    return changed;
}

Liveness Candidate::liveness_of(const PathState& path, const NextHops& next_hops) const {
    if (!path.is_usable || traits_.is_reverse) {
        return path.is_usable ? Liveness::up : Liveness::down;
    }
    return path.constituent != nullptr ? path.constituent->liveness
                                       : next_hops.best_liveness(path.next_hops());
}

PathMask Candidate::paths_at_least(Liveness wanted, const NextHops& next_hops) const {
    PathMask mask = 0;
    for (std::size_t i = 0; i < paths_.size(); ++i) {
        if (liveness_of(paths_[i], next_hops) >= wanted) {
            mask |= bit(i);
        }
    }
    return mask;
}

// The paths that tables::fail_over() would send flows on.
PathMask Candidate::carriers(PathMask live) const {
    PathMask used = primaries_;
    for (PathMask failed = primaries_ & ~live; failed != 0; failed &= failed - 1) {
        used |= paths_[std::countr_zero(failed)].backups;
    }
    return used & live;
}

}  // namespace braid::router
