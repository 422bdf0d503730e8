#include "control/pce/intents/failures.hpp"

#include <algorithm>

#include "control/pce/sessions/peer.hpp"
#include "control/pce/sessions/route_paths.hpp"

namespace braid::pce {
namespace {

// For a router's links to come up, or a new path to be verified.
constexpr std::chrono::seconds kTimeToComeUp{3};

// All that an ingress sees of a tree is the links on which it sends.
Route first_hops(const Network& network, const Placement& placement, NodeIndex ingress) {
    Route route;
    std::ranges::copy_if(placement.tree, std::back_inserter(route.arcs),
                         [&](Arc arc) { return network.tail(arc) == ingress; });
    return route;
}

}  // namespace

void Failures::observe(const LspName& name, bool is_overdue) {
    const Headend& headend = headends_[name.first];
    const Wanted* wanted = headend.find(name.second);
    const Booking* booking = wanted != nullptr ? planner_.find(wanted->booking) : nullptr;
    const ReportedLsp* reported =
        headend.peer != nullptr ? headend.peer->database().find(name.second) : nullptr;
    if (booking == nullptr || reported == nullptr || !reported->delegated) {
        stop_waiting(name);
        return;
    }
    std::vector<const Route*> failed;
    std::vector<const Route*> working;
    bool waits = false;
    const auto note = [&](const Route& route, Health health) {
        if (health == Health::up) {
            working.push_back(&route);
        } else if (health == Health::lost || (health == Health::never_up && is_overdue)) {
            failed.push_back(&route);
        } else {
            waits |= health == Health::never_up;
        }
    };

    const Network& network = planner_.network();
    const Placement& placement = booking->placement;
    const Route trunk = first_hops(network, placement, name.first);
    if (const auto* tree = std::get_if<model::Tree>(&reported->lsp)) {
        if (std::ranges::is_permutation(tree->bits, placement.bits)) {
            note(trunk, reported->health[0]);
        }
    } else if (const auto& candidate = std::get<model::CandidatePath>(reported->lsp);
               !candidate.is_reverse()) {
        const auto& routes = wanted->runs_backward ? placement.reverse : placement.forward;
        for (std::size_t i = 0; i < candidate.paths.size(); ++i) {
            const auto arcs =
                trace(network, addresses_, name.first, candidate.paths[i], candidate.setup);
            if (const auto route = std::ranges::find(routes, arcs, &Route::arcs);
                route != routes.end()) {
                note(*route, reported->health[i]);
            }
        }
    }
    planner_.observe(wanted->booking, failed, working);
    if (!waits) {
        stop_waiting(name);
    } else if (deadlines_.try_emplace(name, now_ + kTimeToComeUp).second) {
        alarms_.emplace(now_ + kTimeToComeUp, name);
    }
}

void Failures::stop_waiting(const LspName& name) {
    if (const auto deadline = deadlines_.extract(name)) {
        alarms_.erase({deadline.mapped(), name});
    }
}

void Failures::advance(Time now) {
    now_ = now;
    while (!alarms_.empty() && alarms_.begin()->first <= now) {
        observe(alarms_.extract(alarms_.begin()).value().second, true);
    }
}

}  // namespace braid::pce
