#include "control/pce/compute/paths/refusal.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "control/model/rate.hpp"
#include "control/pce/compute/paths/search.hpp"

namespace braid::pce::paths {
namespace {

using config::Metric;
using config::Protection;

std::string counted(std::uint64_t count, const char* noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string msd_text(const Problem& problem) {
    return "the MSD of " + counted(problem.max_labels.value_or(0), problem.srv6 ? "SID" : "label");
}

std::string measure_text(Metric metric, std::uint64_t value) {
    switch (metric) {
    case Metric::igp:
        return fmt::format("an IGP metric of {}", value);
    case Metric::te:
        return fmt::format("a TE metric of {}", value);
    case Metric::delay:
        return fmt::format("a delay of {}us", value);
    case Metric::hops:
        break;
    }
    return counted(value, "hop");
}

const char* name_of(Protection protection) {
    return protection == Protection::link   ? "link"
           : protection == Protection::node ? "node"
                                            : "SRLG";
}

std::string ends_of(const Problem& problem) {
    return fmt::format("from {:?} to {:?}", problem.network.node(problem.demand.from).name,
                       problem.network.node(problem.demand.to).name);
}

// Starts from the bare graph, and adds the demand's conditions until no path is left.
std::string why_no_path(const Problem& whole) {
    const Network& network = whole.network;
    const std::string no_path = "no path " + ends_of(whole);
    Problem problem{.network = network,
                    .demand = {.from = whole.demand.from, .to = whole.demand.to},
                    .costs = Prices(network.arc_count(), 1),
                    .rooms = whole.rooms};
    const auto search = [&] {
        Effort effort;
        return cheapest_path(Rules(problem, effort), problem.costs, effort);
    };
    const auto set_costs = [&](Metric metric, const std::vector<bool>& usable) {
        for (Arc arc = 0; arc < network.arc_count(); ++arc) {
            problem.costs[arc] = usable[link_of(arc)] ? network.cost(arc, metric) : kBarred;
        }
    };

    if (!search()) {
        return no_path + ": they are not connected";
    }
    set_costs(Metric::hops, network.usable_links({}));
    if (!search()) {
        return no_path + ": every one crosses a link that is down";
    }
    const std::vector<bool> usable = network.usable_links(whole.demand.filter);
    set_costs(Metric::hops, usable);
    if (!search()) {
        return no_path + " is left by the affinities and exclusions";
    }
    problem.costs = whole.costs;
    if (!search()) {
        return no_path + " can be pinned by labels";
    }
    problem.demand.through = whole.demand.through;
    if (!search()) {
        return no_path + " visits the included nodes in their order without a loop";
    }
    for (const config::Bound& bound : whole.demand.bounds) {
        set_costs(bound.metric, usable);
        if (const auto best = search(); best && price_of(*best, problem.costs) > bound.most) {
            if (bound.metric == Metric::hops && bound.most == whole.max_hop_labels) {
                return fmt::format("{} fits the MSD of {}, one for each hop", no_path,
                                   counted(bound.most, "label"));
            }
            return fmt::format("{} is within the bound of {}; the best has {}", no_path,
                               measure_text(bound.metric, bound.most),
                               measure_text(bound.metric, price_of(*best, problem.costs)));
        }
    }
    problem.demand.bounds = whole.demand.bounds;
    if (!whole.max_labels || !search()) {
        return no_path + " is within all the bounds at once";
    }
    return no_path + " fits " + msd_text(whole);
}

// The conditions on each path that a flow or Suurballe's pair knows nothing of.
std::vector<std::string> rules_broken(const Finder& finder, const std::vector<Arcs>& paths) {
    const Rules& rules = finder.rules();
    std::vector<std::string> names;
    if (!std::ranges::all_of(paths, [&](const Arcs& arcs) { return rules.fits_msd(arcs); })) {
        names.push_back(msd_text(finder.problem()));
    }
    if (!rules.bounds.empty()) {
        names.emplace_back("the bounds");
    }
    if (rules.stops.size() > 1) {
        names.emplace_back("the included nodes");
    }
    return names;
}

std::string given(const std::vector<std::string>& conditions) {
    std::string text;
    for (const std::string& condition : conditions) {
        text += text.empty() ? ", given " : &condition == &conditions.back() ? " and " : ", ";
        text += condition;
    }
    return text;
}

std::string why_no_backup(Finder& finder) {
    const Problem& problem = finder.problem();
    const config::Topology& topology = problem.network.topology();
    const std::string no_backup = fmt::format("no {}-disjoint backup {}",
                                              name_of(problem.demand.protection), ends_of(problem));
    const DisjointPair& pair = finder.best_pair();
    if (pair.bridge) {
        return fmt::format("{}: every path crosses link {:?}", no_backup,
                           topology.links[*pair.bridge].name);
    }
    const auto& stops = finder.rules().stops;
    if (pair.cut_node || (problem.demand.protection == Protection::node && stops.size() > 1)) {
        return fmt::format("{}: every path passes node {:?}", no_backup,
                           topology.nodes[pair.cut_node.value_or(stops.front())].name);
    }
    return no_backup + ": every two paths share a risk" + given(rules_broken(finder, pair.paths));
}

std::string why_no_room(Finder& finder, std::uint64_t would_fit) {
    const Problem& problem = finder.problem();
    const std::uint64_t bandwidth = problem.demand.bandwidth;
    std::string text = fmt::format(
        "not enough bandwidth {}: only {} ({} bits a second) of {} would fit", ends_of(problem),
        model::rate_to_string(would_fit), would_fit, model::rate_to_string(bandwidth));
    const Split flow = cheapest_flow(problem, problem.rooms, bandwidth, finder.effort()).split;
    if (flow.score.amount == would_fit) {
        return text;
    }
    std::vector<std::string> conditions = rules_broken(finder, flow.paths());
    if (flow.score.paths * (problem.is_protected() ? 2 : 1) > problem.max_paths ||
        flow.score.paths > problem.max_primaries) {
        conditions.push_back("the limit of " + counted(problem.max_paths, "path"));
    }
    if (problem.is_protected()) {
        conditions.push_back(fmt::format("{} protection", name_of(problem.demand.protection)));
    }
    if (!problem.weights) {
        conditions.emplace_back("a headend that splits only evenly");
    }
    if (conditions.empty()) {
        conditions.emplace_back("weights of 32 bits");
    }
    return text + given(conditions);
}

}  // namespace

Placement refusal(Finder& finder, std::uint64_t would_fit) {
    const Problem& problem = finder.problem();
    Placement refused;
    if (would_fit > 0 || finder.cheapest_primary(problem.costs)) {
        refused.error = why_no_room(finder, would_fit);
        refused.lacks_room = true;
    } else if (cheapest_path(finder.rules(), problem.costs, finder.effort())) {
        refused.error = why_no_backup(finder);
    } else {
        refused.error = why_no_path(problem);
    }
    if (const auto& unpinnable = problem.network.unpinnable_links();
        problem.max_labels && !problem.srv6 && !unpinnable.empty()) {
        refused.error +=
            fmt::format("; links that share an adjacency SID, such as {:?}, are left out",
                        problem.network.topology().links[unpinnable.front()].name);
    }
    if (finder.effort().gave_up()) {
        refused.error += " (as far as a search of limited length can tell)";
    }
    return refused;
}

}  // namespace braid::pce::paths
