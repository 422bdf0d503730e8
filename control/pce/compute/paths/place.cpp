#include <algorithm>

#include <fmt/format.h>

#include "control/pce/compute/labels.hpp"
#include "control/pce/compute/paths/backups.hpp"
#include "control/pce/compute/paths/numbering.hpp"
#include "control/pce/compute/paths/primaries.hpp"
#include "control/pce/compute/paths/refusal.hpp"
#include "control/pce/compute/sids.hpp"
#include "control/pce/compute/task.hpp"

namespace braid::pce {
namespace {

using config::Directions;
using config::PathDemand;
using config::Protection;
using paths::Arcs;

// `ends` are the limits of the routers that forward on the paths: two, if they are co-routed.
// Metrics are the same both ways, so a path and its mirror image need equally many labels.
paths::Problem problem_of(const Network& network, const Ledger& ledger, const PathDemand& demand,
                          std::initializer_list<Limits> ends) {
    const std::size_t most_paths =
        std::min<std::size_t>(model::kMaxPaths, demand.max_paths.value_or(UINT8_MAX));
    paths::Problem problem{.network = network,
                           .demand = demand,
                           .max_primaries = most_paths,
                           .max_paths = most_paths,
                           .srv6 = ends.begin()->srv6,
                           .costs = paths::Prices(network.arc_count()),
                           .rooms = paths::Rooms(network, ledger, ends.size() > 1)};
    if (std::ranges::none_of(ends, &Limits::backups)) {
        problem.demand.protection = Protection::none;
    }
    for (const Limits& end : ends) {
        problem.max_primaries = std::min(problem.max_primaries, end.paths);
        if (end.backups || !problem.is_protected()) {
            problem.max_paths = std::min(problem.max_paths, end.paths);
        }
        const std::size_t labels =
            std::min<std::size_t>(end.labels, demand.max_labels.value_or(UINT8_MAX));
        if (!end.hop_by_hop) {
            problem.max_labels = std::min(problem.max_labels.value_or(SIZE_MAX), labels);
        } else if (!network.node(&end == ends.begin() ? demand.from : demand.to).rsvp &&
                   end.labels != SIZE_MAX) {
            problem.demand.bounds.push_back({config::Metric::hops, labels});
            problem.max_hop_labels = std::min(problem.max_hop_labels.value_or(SIZE_MAX), labels);
        }
        problem.weights = problem.weights && end.weights;
    }
    std::vector<bool> usable = network.usable_links(demand.filter);
    if (problem.max_labels && !problem.srv6) {
        for (const LinkIndex link : network.unpinnable_links()) {
            usable[link] = false;
        }
    }
    for (Arc arc = 0; arc < network.arc_count(); ++arc) {
        problem.costs[arc] =
            usable[link_of(arc)] ? network.cost(arc, demand.metric) : paths::kBarred;
    }
    return problem;
}

// The routes come back in `forward`, with IDs that count from 1 and no labels.
Placement solve(const paths::Problem& problem, const std::vector<Route>& previous) {
    if (problem.max_primaries == 0 || (problem.is_protected() && problem.max_paths < 2)) {
        return {.error = fmt::format("the path limit of {} leaves no room for a {}",
                                     std::min(problem.max_primaries, problem.max_paths),
                                     problem.max_primaries == 0 ? "path" : "backup")};
    }
    std::vector<Arcs> incumbents;
    for (const bool pure_backup : {false, true}) {
        for (const Route& route : previous) {
            if (route.path.pure_backup == pure_backup) {
                incumbents.push_back(route.arcs);
            }
        }
    }
    paths::Finder finder(problem, std::move(incumbents));
    auto [routes, would_fit] = paths::choose_primaries(finder, previous);
    if (routes.empty()) {
        return paths::refusal(finder, would_fit);
    }
    if (problem.is_protected()) {
        paths::protect(finder, routes);
    }
    return {.forward = std::move(routes)};
}

std::vector<Route> mirror_images(std::vector<Route> routes) {
    for (Route& route : routes) {
        std::ranges::reverse(route.arcs);
        std::ranges::transform(route.arcs, route.arcs.begin(), opposite);
    }
    return routes;
}

// Gives routes the form that their headend takes.
void finish(const Network& network, const Limits& limits, std::vector<Route>& routes) {
    if (!limits.backups) {
        std::erase_if(routes, [](const Route& route) { return route.path.pure_backup; });
    }
    for (Route& route : routes) {
        if (limits.srv6) {
            route.path.sids = shortest_sids(network, route.arcs);
        } else {
            route.path.labels = limits.hop_by_hop ? adjacency_labels(network, route.arcs)
                                                  : shortest_labels(network, route.arcs);
        }
        if (!limits.backups) {
            route.path.backups.reset();
        }
    }
}

Placement route_all(const Network& network, const Ledger& ledger, const PathTask& task,
                    const Placement& previous) {
    const PathDemand& demand = task.demand;
    if (demand.directions == Directions::co_routed) {
        Placement both = solve(problem_of(network, ledger, demand, {task.limits, task.far_limits}),
                               previous.forward);
        both.reverse = mirror_images(both.forward);
        return both;
    }
    Placement there = solve(problem_of(network, ledger, demand, {task.limits}), previous.forward);
    if (demand.directions == Directions::one || !there.is_placed()) {
        return there;
    }
    Ledger with_forward = ledger;
    reserve(with_forward, there);
    Placement back = solve(problem_of(network, with_forward, mirrored(demand), {task.far_limits}),
                           previous.reverse);
    if (!back.is_placed()) {
        return back;
    }
    there.reverse = std::move(back.forward);
    return there;
}

}  // namespace

Placement place(const Network& network, const Ledger& ledger, const PathTask& task,
                const Placement& previous) {
    if (task.demand.from == task.demand.to) {
        return {.error = fmt::format("the headend and the endpoint are the same node, {:?}",
                                     network.node(task.demand.from).name)};
    }
    Placement placement = route_all(network, ledger, task, previous);
    finish(network, task.limits, placement.forward);
    finish(network, task.far_limits, placement.reverse);
    paths::number_paths(placement, previous);
    if (task.demand.directions != Directions::one) {
        paths::pair_opposites(network, placement);
    }
    return placement;
}

}  // namespace braid::pce
