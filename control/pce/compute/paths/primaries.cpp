#include "control/pce/compute/paths/primaries.hpp"

#include <numeric>

#include "control/pce/compute/paths/backups.hpp"
#include "control/pce/compute/paths/splitter.hpp"

namespace braid::pce::paths {
namespace {

using config::PathObjective;

// The part of each arc's capacity that is free, in 2^-63ths (RFC 5541 section 4, MLP).
std::vector<std::uint64_t> free_parts(const Problem& problem) {
    constexpr std::uint64_t kAll = std::uint64_t{1} << 63U;
    std::vector<std::uint64_t> parts(problem.network.arc_count(), kAll);
    for (Arc arc = 0; arc < parts.size(); ++arc) {
        if (const auto capacity = problem.network.link(arc).capacity) {
            parts[arc] = *capacity == 0 ? 0 : Wide{problem.rooms[arc]} * kAll / *capacity;
        }
    }
    return parts;
}

std::optional<Arcs> best_single_path(Finder& finder) {
    const Problem& problem = finder.problem();
    const Prices prices = problem.rooms.open(problem.costs, problem.demand.bandwidth);
    switch (problem.demand.objective) {
    case PathObjective::load:
        return best_graded_primary(finder, prices, free_parts(problem), 0);
    case PathObjective::residual_bandwidth:
        return best_graded_primary(finder, prices, problem.rooms.by_arc(), 0);
    case PathObjective::cost:
        break;
    }
    return finder.cheapest_primary(prices);
}

// The previous primaries that are still good, with the shares that their weights gave them.
std::vector<Share> old_shares(Finder& finder, const Order& order,
                              const std::vector<Route>& previous) {
    const auto weight_of = [](const Route& route) { return route.path.primary_weight(); };
    std::uint64_t sum = 0;
    for (const Route& route : previous) {
        sum += weight_of(route);
    }
    std::vector<Share> shares;
    for (const Route& route : previous) {
        if (weight_of(route) > 0 && std::ranges::count(finder.incumbents(), route.arcs) > 0 &&
            finder.may_be_primary(route.arcs)) {
            const std::uint64_t amount = Wide{order.amount} * weight_of(route) / sum;
            shares.push_back({route.arcs, std::clamp<std::uint64_t>(amount, 1, order.max_share)});
        }
    }
    return shares;
}

// A split of the whole order that has these shares, as far as there is room for them.
std::optional<Split> split_around(Finder& finder, const Order& order,
                                  const std::vector<Share>& fixed) {
    const Prices& costs = finder.problem().costs;
    Split split;
    Order rest = order;
    for (const Share& share : fixed) {
        const auto amount = std::min({share.amount, rest.amount, rest.rooms.width(share.arcs)});
        rest.rooms.take(share.arcs, amount);
        rest.amount -= amount;
        split.add(share.arcs, amount, costs);
    }
    if (rest.amount > 0) {
        rest.max_paths -= std::min(split.score.paths, order.max_paths - 1);
        for (const Share& share : best_split(finder, rest).shares) {
            split.add(share.arcs, share.amount, costs);
        }
    }
    const bool is_allowed =
        split.score.amount == order.amount && split.score.paths <= order.max_paths &&
        std::ranges::max(split.shares, {}, &Share::amount).amount <= order.max_share &&
        can_protect(finder, split.paths());
    return is_allowed ? std::optional(split) : std::nullopt;
}

// Equal weights are the smallest, and are taken where they cost nothing.
void even_out(Split& split, const Order& order, const Prices& costs) {
    const std::uint64_t each = order.amount / split.score.paths;
    Split even;
    Rooms rooms = order.rooms;
    for (const Share& share : split.shares) {
        const std::uint64_t amount = std::min(each, rooms.width(share.arcs));
        rooms.take(share.arcs, amount);
        even.add(share.arcs, amount, costs);
    }
    if (!split.score.beats(even.score)) {
        split = std::move(even);
    }
}

// The best split; and of those that cost no more, one that moves the least traffic.
Split steady_split(Finder& finder, const Order& order, const std::vector<Route>& previous) {
    Split best = best_split(finder, order);
    if (best.score.amount == order.amount && best.score.paths > 1) {
        even_out(best, order, finder.problem().costs);
    }
    const Score fresh = best.score;
    const auto keeps = [&](const std::vector<Share>& shares) {
        auto split = split_around(finder, order, shares);
        if (!split || (fresh.amount == order.amount && split->score.cost > fresh.cost)) {
            return false;
        }
        best = std::move(*split);
        return true;
    };
    const std::vector<Share> old = old_shares(finder, order, previous);
    if (!old.empty() && !keeps(old) && old.size() > 1 && fresh.amount == order.amount) {
        std::vector<Share> kept;
        for (const Share& share : old) {
            kept.push_back(share);
            if (!keeps(kept)) {
                kept.pop_back();
            }
        }
    }
    return best;
}

// Shares become the smallest weights in their proportion, if those fit in 32 bits. Each route
// reserves what its weight gives it, rounded up.
std::vector<Route> weighted_routes(const Problem& problem, Split split) {
    std::ranges::sort(split.shares, {}, [&](const Share& share) {
        return std::pair<std::uint64_t, const Arcs&>(price_of(share.arcs, problem.costs),
                                                     share.arcs);
    });
    std::uint64_t divisor = 0;
    for (const Share& share : split.shares) {
        divisor = std::gcd(divisor, share.amount);
    }
    std::vector<Route> routes;
    for (Share& share : split.shares) {
        if (share.amount / divisor > UINT32_MAX) {
            return {};
        }
        routes.push_back(
            {{.weight = static_cast<std::uint32_t>(share.amount / divisor)},
             std::move(share.arcs),
             divide_up(Wide{problem.demand.bandwidth} * share.amount, split.score.amount)});
    }
    return routes;
}

// A unit of which 32 bits can count the bandwidth; one that divides it, if such a one is near.
std::uint64_t coarse_unit(std::uint64_t bandwidth) {
    constexpr std::uint64_t kTries = 1000;
    const std::uint64_t finest = divide_up(bandwidth, UINT32_MAX);
    for (std::uint64_t unit = finest; unit < finest + kTries; ++unit) {
        if (bandwidth % unit == 0) {
            return unit;
        }
    }
    return finest;
}

Primaries split_by_weight(Finder& finder, const std::vector<Route>& previous) {
    const Problem& problem = finder.problem();
    const std::uint64_t bandwidth = problem.demand.bandwidth;
    for (const std::uint64_t unit : {std::uint64_t{1}, coarse_unit(bandwidth)}) {
        const Order order{unit == 1 ? problem.rooms : problem.rooms.in_units(unit),
                          divide_up(bandwidth, unit), problem.max_primaries};
        Split split = steady_split(finder, order, previous);
        if (split.score.amount < order.amount) {
            return {.would_fit = split.score.amount * unit};
        }
        if (auto routes = weighted_routes(problem, std::move(split)); !routes.empty()) {
            return {std::move(routes)};
        }
    }
    return {};
}

Order even_order(const Problem& problem, std::size_t paths, std::uint64_t each) {
    return {problem.rooms.in_units(each), paths, paths, 1};
}

// The most that fits in equal shares, given that the demand does not.
std::uint64_t most_in_even_shares(Finder& finder) {
    const Problem& problem = finder.problem();
    const auto fits = [&](std::size_t paths, std::uint64_t each) {
        const Order order = even_order(problem, paths, each);
        return cheapest_flow(problem, order.rooms, paths, finder.effort()).split.score.amount ==
                   paths &&
               best_split(finder, order).score.amount == paths;
    };
    std::uint64_t most = 0;
    for (std::size_t paths = 1; paths <= problem.max_primaries; ++paths) {
        std::uint64_t low = most / paths + 1;
        std::uint64_t high = divide_up(problem.demand.bandwidth, paths);
        if (low >= high || finder.effort().is_spent() || !fits(paths, low)) {
            continue;
        }
        while (high - low > 1) {
            const std::uint64_t middle = std::midpoint(low, high);
            (fits(paths, middle) ? low : high) = middle;
        }
        most = low * paths;
    }
    return most;
}

// Over as few paths as will do.
Primaries split_evenly(Finder& finder, const std::vector<Route>& previous) {
    const Problem& problem = finder.problem();
    for (std::size_t paths = 1; paths <= problem.max_primaries; ++paths) {
        const Order order = even_order(problem, paths, divide_up(problem.demand.bandwidth, paths));
        if (cheapest_flow(problem, order.rooms, paths, finder.effort()).split.score.amount <
            paths) {
            continue;
        }
        if (Split split = steady_split(finder, order, previous); split.score.amount == paths) {
            return {weighted_routes(problem, std::move(split))};
        }
    }
    return {.would_fit = most_in_even_shares(finder)};
}

}  // namespace

Primaries choose_primaries(Finder& finder, const std::vector<Route>& previous) {
    const config::PathDemand& demand = finder.problem().demand;
    // RFC 5541's other objectives are those of a single path.
    if (demand.bandwidth == 0 || demand.objective != PathObjective::cost) {
        if (auto arcs = best_single_path(finder)) {
            return {{{.arcs = std::move(*arcs), .bandwidth = demand.bandwidth}}};
        }
    }
    if (demand.bandwidth == 0) {
        return {};
    }
    return finder.problem().weights ? split_by_weight(finder, previous)
                                    : split_evenly(finder, previous);
}

}  // namespace braid::pce::paths
