#include "control/router/candidate.hpp"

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
        return a.labels == b.labels && a.color == b.color && a.neighbor == b.neighbor;
    });
    for (std::size_t i = 0; i < next.size(); ++i) {
        shares[i].weight = next[i].pure_backup ? 0 : next[i].weight;
    }
    return shares;
}

// RFC 9256 section 4.1.
std::optional<model::Label> explicit_null(const model::CandidatePath& path, Payload payload) {
    using model::ExplicitNull;
    ExplicitNull wanted = path.explicit_null;
    if (wanted == ExplicitNull::automatic && path.setup == model::Setup::sr_mpls &&
        path.endpoint.is_ipv4() && !path.endpoint.is_unspecified()) {
        wanted = ExplicitNull::ipv6;
    }
    if (payload == Payload::ipv4 &&
        (wanted == ExplicitNull::ipv4 || wanted == ExplicitNull::both)) {
        return net::kIpv4ExplicitNull;
    }
    if (payload == Payload::ipv6 &&
        (wanted == ExplicitNull::ipv6 || wanted == ExplicitNull::both)) {
        return net::kIpv6ExplicitNull;
    }
    return std::nullopt;
}

}  // namespace

std::vector<tables::CounterId> Candidate::update(model::CandidatePath next,
                                                 const NextHops& next_hops,
                                                 tables::TrafficCounters& counters) {
    const auto shares = match(next.paths, model_.paths);
    model_ = std::move(next);
    ranges_.rebalance(shares);

    std::vector<PathState> previous = std::exchange(paths_, {});
    paths_.reserve(shares.size());
    primaries_ = protectors_ = 0;
    for (std::size_t i = 0; i < shares.size(); ++i) {
        const model::Path& path = model_.paths[i];
        const Via* via = path.neighbor && !model_.is_reverse() ? next_hops.find(*path.neighbor)
                                                               : next_hops.resolve(path.labels).via;
        if (const auto was = shares[i].was) {
            PathState& old = previous[*was];
            paths_.push_back({via, std::exchange(old.counter, tables::kNoCounter), old.salt});
        } else {
            paths_.push_back({via, counters.allocate(), ++next_salt_});
        }
        if (shares[i].weight > 0) {
            primaries_ |= bit(i);
            protectors_ |= backups_of(i);
        }
    }

    std::vector<tables::CounterId> gone;
    for (const PathState& old : previous) {
        if (old.counter != tables::kNoCounter) {
            gone.push_back(old.counter);
        }
    }
    return gone;
}

std::optional<tables::PathSetSpec> Candidate::compile(const NextHops& next_hops,
                                                      Payload payload) const {
    if (primaries_ == 0) {
        return std::nullopt;
    }
    const std::optional<model::Label> null = explicit_null(model_, payload);
    tables::PathSetSpec set{.ranges = ranges_};
    set.paths.reserve(paths_.size());
    for (std::size_t i = 0; i < paths_.size(); ++i) {
        const model::Path& path = model_.paths[i];
        const Constituent* constituent = paths_[i].constituent;
        std::vector<model::Label> labels = next_hops.resolve(path.labels).labels;
        if (null && (labels.empty() || labels.back() != null)) {
            labels.push_back(*null);
        }
        set.paths.push_back({.labels = std::move(labels),
                             .next_hops = *paths_[i].via,
                             .weight = path.weight,
                             .pure_backup = path.pure_backup,
                             .backups = backups_of(i),
                             .salt = paths_[i].salt,
                             .counter = paths_[i].counter,
                             .constituent = constituent != nullptr
                                                ? constituent->slots[std::size_t(payload)]
                                                : nullptr});
    }
    return set;
}

Liveness Candidate::liveness(const NextHops& next_hops) const {
    Liveness best = Liveness::down;
    for (std::size_t i = 0; i < paths_.size(); ++i) {
        if (((primaries_ | protectors_) & bit(i)) != 0) {
            best = std::max(best, liveness_of(i, next_hops));
        }
    }
    return best;
}

bool Candidate::update_status(const NextHops& next_hops, bool is_active) {
    const auto state_of = [](bool up, bool active) {
        return active ? OperationalState::active
                      : (up ? OperationalState::up : OperationalState::down);
    };
    const Liveness best = liveness(next_hops);
    const PathMask up = paths_at_least(Liveness::held, next_hops);
    const PathMask active = is_active ? carriers(paths_at_least(best, next_hops)) : 0;
    model::LspStatus status{.state = state_of(best != Liveness::down, is_active)};
    for (std::size_t i = 0; i < paths_.size(); ++i) {
        status.paths.push_back(state_of((up & bit(i)) != 0, (active & bit(i)) != 0));
    }
    std::swap(status, status_);
    return status != status_;
}

Liveness Candidate::liveness_of(std::size_t path, const NextHops& next_hops) const {
    if (model_.paths[path].weight == 0) {
        return Liveness::down;
    }
    if (model_.is_reverse()) {  // it starts at the far end, where this router sees nothing
        const model::Path& far = model_.paths[path];
        const bool has_segments =
            model_.setup == model::Setup::sr_mpls && !far.signaled_route.empty();
        return has_segments || !far.labels.empty() ? Liveness::up : Liveness::down;
    }
    const PathState& state = paths_[path];
    return state.constituent != nullptr ? state.constituent->liveness
                                        : next_hops.best_liveness(*state.via);
}

PathMask Candidate::paths_at_least(Liveness wanted, const NextHops& next_hops) const {
    PathMask mask = 0;
    for (std::size_t i = 0; i < paths_.size(); ++i) {
        if (liveness_of(i, next_hops) >= wanted) {
            mask |= bit(i);
        }
    }
    return mask;
}

PathMask Candidate::backups_of(std::size_t primary) const {
    PathMask mask = 0;
    for (const std::size_t backup : model::backups_of(model_.paths[primary], model_.paths)) {
        mask |= bit(backup);
    }
    return mask;
}

// The paths that tables::fail_over() would send flows on.
PathMask Candidate::carriers(PathMask live) const {
    PathMask used = primaries_;
    for (PathMask failed = primaries_ & ~live; failed != 0; failed &= failed - 1) {
        used |= backups_of(std::countr_zero(failed));
    }
    return used & live;
}

}  // namespace braid::router
