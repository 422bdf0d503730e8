#include "control/router/candidate.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include "dataplane/net/srv6.hpp"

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
    if (path.setup == model::Setup::srv6) {
        return std::nullopt;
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
        return *next_hops.find(*path.neighbor);
    }
    return path.sids.empty() ? *next_hops.resolve(path.labels).via
                             : *next_hops.resolve(path.sids).via;
}

// The path's opposite, or else the first working path of the reverse LSP in its group.
const model::Path* way_back_of(const model::Path& path, const model::CandidatePath& candidate,
                               const Candidate* partner) {
    const auto names = [](const model::Path& a, const model::Path& b) {
        return b.id != 0 && std::ranges::count(a.opposites, b.id, &model::OppositePath::id) > 0;
    };
    for (const model::Path& reverse : candidate.reverse_paths) {
        if (names(path, reverse) || names(reverse, path)) {
            return &reverse;
        }
    }
    if (partner == nullptr || !partner->model().is_reverse()) {
        return nullptr;
    }
    const std::vector<model::Path>& paths = partner->model().paths;
    const auto working = std::ranges::find_if(paths, [](const model::Path& reverse) {
        return !reverse.pure_backup && reverse.weight > 0;
    });
    return working != paths.end() ? &*working : nullptr;
}

// Sets what goes in front of a packet on the path.
void encapsulate(tables::PathSpec& spec, const model::Path& path, const NextHops& next_hops,
                 const model::PathOptions& options, std::optional<model::Label> null) {
    if (const auto sids = next_hops.resolve(path.sids).sids; !sids.empty()) {
        const auto bytes_of = [](const model::IpAddress& sid) {
            return net::load<net::Ipv6Address>(sid.bytes().data());
        };
        std::vector<net::Ipv6Address> segments(sids.size());
        std::ranges::transform(sids, segments.begin(), bytes_of);
        spec.srv6 = net::srv6_encapsulation(bytes_of(next_hops.config().srv6.source), segments,
                                            options.reduced_srh.value_or(false));
        return;
    }
    std::vector<model::Label>& labels = spec.labels = next_hops.resolve(path.labels).labels;
    const bool ends_in_null = !labels.empty() && labels.back() == null;
    labels.resize(labels.size() - (ends_in_null ? 1 : 0));
    // RFC 6790 section 4.2: beneath the labels of the tunnel, if it has any.
    if (options.entropy_label.value_or(false) && !labels.empty()) {
        labels.insert(labels.end(), {net::kEntropyLabelIndicator, 0});
        spec.entropy_label = labels.size() - 1;
    }
    if (null) {
        labels.push_back(*null);
    }
}

}  // namespace

std::vector<Candidate::PathState> Candidate::update(model::CandidatePath next,
                                                    const Candidate* partner, NextHops& next_hops,
                                                    tables::TrafficCounters& counters) {
    const auto shares = match(next.paths, model_.paths);
    model_ = std::move(next);
    ranges_.rebalance(shares);

    std::vector<PathState> previous = std::exchange(paths_, {});
    paths_.reserve(shares.size());
    primaries_ = protectors_ = 0;
    for (std::size_t i = 0; i < shares.size(); ++i) {
        const model::Path& path = model_.paths[i];
        const Via& via = first_hops(path, model_, next_hops);
        PathState fresh{};
        if (!shares[i].was) {
            fresh = {.counter = counters.allocate(), .salt = ++next_salt_};
        }
        PathState& old = shares[i].was ? previous[*shares[i].was] : fresh;
        paths_.push_back(
            {.via = &via,
             .counter = std::exchange(old.counter, tables::kNoCounter),
             .salt = old.salt,
             .watch = watch(path, way_back_of(path, model_, partner), via, old.watch, next_hops)});
        if (shares[i].weight > 0) {
            primaries_ |= bit(i);
            protectors_ |= backups_of(i);
        }
    }

    return previous;
}

// A path that stays as it was keeps its probe, and with it what is known of it.
std::unique_ptr<NextHops::Watch> Candidate::watch(const model::Path& path,
                                                  const model::Path* way_back, const Via& via,
                                                  std::unique_ptr<NextHops::Watch>& old,
                                                  NextHops& next_hops) const {
    const auto sbfd = options_of(model_, next_hops.config()).sbfd;
    if (!sbfd || !sbfd->enabled || !next_hops.can_probe() || via.empty() || path.weight == 0 ||
        model_.is_reverse() || model_.endpoint.is_unspecified()) {
        return nullptr;
    }
    const auto sids = next_hops.resolve(path.sids).sids;
    ProbedPath probed{model_.name,
                      path.id,
                      model_.endpoint,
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

std::optional<tables::PathSetSpec> Candidate::compile(const NextHops& next_hops,
                                                      Payload payload) const {
    if (primaries_ == 0) {
        return std::nullopt;
    }
    const std::optional<model::Label> null = explicit_null(model_, payload);
    const model::PathOptions options = options_of(model_, next_hops.config());
    tables::PathSetSpec set{.ranges = ranges_};
    set.paths.reserve(paths_.size());
    for (std::size_t i = 0; i < paths_.size(); ++i) {
        const model::Path& path = model_.paths[i];
        const Constituent* constituent = paths_[i].constituent;
        set.paths.push_back({.next_hops = paths_[i].next_hops(),
                             .weight = path.weight,
                             .pure_backup = path.pure_backup,
                             .backups = backups_of(i),
                             .salt = paths_[i].salt,
                             .counter = paths_[i].counter,
                             .constituent = constituent != nullptr
                                                ? constituent->targets[std::size_t(payload)]
                                                : tables::kNoRoute});
        encapsulate(set.paths.back(), path, next_hops, options, null);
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
    const PathMask active = is_active ? carriers(paths_at_least(best, next_hops)) : 0;
    model::LspStatus status{.state = state_of(best != Liveness::down, is_active)};
    for (std::size_t i = 0; i < paths_.size(); ++i) {
        // One that flaps stays down for the PCE, unless it is all that there is.
        const Liveness own = liveness_of(i, next_hops);
        status.paths.push_back(
            state_of(own != Liveness::down && own != Liveness::damped, (active & bit(i)) != 0));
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
        const bool has_segments = !far.sids.empty() || (model_.setup != model::Setup::rsvp_te &&
                                                        !far.signaled_route.empty());
        return has_segments || !far.labels.empty() ? Liveness::up : Liveness::down;
    }
    const PathState& state = paths_[path];
    return state.constituent != nullptr ? state.constituent->liveness
                                        : next_hops.best_liveness(state.next_hops());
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
