#include "control/pce/state/booking.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace braid::pce {
namespace {

Goal avoiding(Goal goal, const std::vector<LinkIndex>& links) {
    std::visit(
        [&](auto& task) {
            auto& excluded = task.demand.filter.excluded_links;
            excluded.insert(excluded.end(), links.begin(), links.end());
        },
        goal);
    return goal;
}

Goal lessened(Goal goal) {
    if (auto* task = std::get_if<PathTask>(&goal)) {
        task->demand.protection = config::Protection::none;
    } else {
        std::get<TreeTask>(goal).partial = true;
    }
    return goal;
}

}  // namespace

bool has_bandwidth(const Placement& placement) {
    return placement.tree_bandwidth > 0 ||
           std::ranges::any_of(placement.forward,
                               [](const Route& route) { return route.bandwidth > 0; });
}

std::vector<Goal> fallbacks(const Network& network, const Booking& booking) {
    std::vector<Goal> aims{*booking.goal};
    if (Goal less = lessened(*booking.goal);
        (booking.answers || booking.lost_link) && less != *booking.goal) {
        aims.push_back(std::move(less));
    }
    std::vector<Goal> goals;
    for (const Goal& aim : aims) {
        goals.push_back(avoiding(aim, booking.suspects.all));
        if (booking.suspects.nearest != booking.suspects.all) {
            goals.push_back(avoiding(aim, booking.suspects.nearest));
        }
    }
    const auto is_down = [&](LinkIndex link) { return !network.topology().links[link].up; };
    if (!booking.suspects.all.empty() &&
        std::ranges::any_of(links_of(booking.placement), is_down)) {
        goals.insert(goals.end(), aims.begin(), aims.end());
    }
    return goals;
}

std::string shortfall(const Network& network, const Booking& booking, const Goal& achieved) {
    if (const auto* task = std::get_if<PathTask>(&achieved)) {
        return task->demand.protection == std::get<PathTask>(*booking.goal).demand.protection
                   ? ""
                   : "it is unprotected: since the failure there is no disjoint backup";
    }
    const std::vector<NodeIndex>& unreached = booking.placement.unreached;
    if (unreached.empty()) {
        return "";
    }
    return fmt::format("it does not reach {} of its egresses, among them {:?}", unreached.size(),
                       network.node(unreached.front()).name);
}

}  // namespace braid::pce
