#include <algorithm>

#include <fmt/core.h>

#include "control/pce/compute/task.hpp"
#include "control/pce/compute/trees/objectives.hpp"

namespace braid::pce::trees {
namespace {

using config::Metric;
using config::TreeObjective;

constexpr Steps kBudget = 2'000'000;

class TreePlacer {
public:
    TreePlacer(const Network& network, const Ledger& ledger, const TreeTask& task,
               const Placement& previous)
        : network_(network),
          ledger_(ledger),
          task_(task),
          demand_(task.demand),
          previous_(previous),
          egresses_(demand_.egresses) {
        // The order in which egresses joined has no say in the tree.
        std::ranges::sort(egresses_);
        egresses_.erase(std::unique(egresses_.begin(), egresses_.end()), egresses_.end());
        const std::vector<bool> allowed = network.usable_links(demand_.filter);
        for (Arc arc = 0; arc < network.arc_count(); ++arc) {
            usable_.push_back(allowed[link_of(arc)] &&
                              network.room(arc, ledger) >= demand_.bandwidth);
        }
    }

    Placement place() {
        if (egresses_.empty()) {
            return {.error = "the tree has no egress"};
        }
        std::vector<NodeIndex> unreached;
        // A shrinking budget keeps many rounds from taking many times as long.
        for (Steps round = 1;; ++round) {
            if (auto solution = solve(kBudget / round)) {
                std::ranges::sort(unreached);
                return {.tree = std::move(solution->arcs),
                        .tree_bandwidth = demand_.bandwidth,
                        .bits = std::move(solution->bits),
                        .unreached = std::move(unreached)};
            }
            if (!task_.partial || blamed_.empty() || blamed_.size() == egresses_.size()) {
                return {.error = std::move(error_)};
            }
            std::erase_if(egresses_, [&](NodeIndex egress) {
                return std::ranges::binary_search(blamed_, egress);
            });
            std::ranges::copy(blamed_, std::back_inserter(unreached));
        }
    }

private:
    struct Aim {
        TreeObjective objective;
        Metric metric;
    };

    // If there is no tree, it sets `error_` and `blamed_`.
    std::optional<Solution> solve(Steps budget) {
        blamed_.clear();
        const BitGraph graph(network_, usable_, demand_.ingress, egresses_);
        const Request request{network_, ledger_, demand_, usable_, graph};
        if (!are_all_in_reach(request)) {
            return std::nullopt;
        }
        std::optional<Solution> too_large;
        std::optional<Fault> fault;
        for (const Aim& aim : aims()) {
            Search search(request, aim.metric, previous_, budget);
            auto solution = best_tree(search, aim.objective);
            if (solution && excess(*solution).empty()) {
                return solution;
            }
            if (solution) {
                too_large = std::move(solution);
            } else if (!fault) {
                fault = search.fault();
            }
            // Another aim helps with what concerns the tree as a whole, not with one egress.
            if (!too_large && fault && fault->egress) {
                blamed_ = {*fault->egress};
                break;
            }
        }
        error_ = too_large ? excess(*too_large) : fault.value().reason;
        return std::nullopt;
    }

    bool are_all_in_reach(const Request& request) {
        Search search(request, demand_.metric, {}, 0);
        const std::vector<Vertex> missed = search.out_of_reach(any_edge);
        if (missed.empty()) {
            return true;
        }
        for (const Vertex terminal : missed) {
            blamed_.push_back(request.graph.egress_of(terminal));
        }
        // The graph has only what the root reaches.
        const bool connected = !request.graph.edges_to(missed.front()).empty();
        error_ = why_out_of_reach(request, blamed_.front(), connected);
        if (missed.size() > 1) {
            error_ += fmt::format(" (egresses out of reach: {})", missed.size());
        }
        return false;
    }

    // The demand's own, then those that are frugal with whatever is limited.
    std::vector<Aim> aims() const {
        std::vector<Aim> aims{{demand_.objective, demand_.metric}};
        const auto add = [&](TreeObjective objective, Metric metric) {
            if (std::ranges::none_of(aims, [&](const Aim& aim) {
                    return aim.objective == objective && aim.metric == metric;
                })) {
                aims.push_back({objective, metric});
            }
        };
        add(TreeObjective::cost, demand_.metric);
        for (const config::Bound& bound : demand_.total_bounds) {
            add(TreeObjective::cost, bound.metric);
        }
        add(TreeObjective::bit_sets, demand_.metric);
        if (task_.max_bits != SIZE_MAX) {
            add(TreeObjective::cost, Metric::hops);
            add(TreeObjective::bit_sets, Metric::hops);
        }
        return aims;
    }

    // Why the ingress cannot take it; empty if it can.
    std::string excess(const Solution& solution) const {
        const std::size_t sets = sets_of(network_, solution.bits).size();
        const std::size_t max_sets = network_.topology().bier.multi_set
                                         ? std::min(task_.max_sets, model::kMaxSetsInAHeader)
                                         : task_.max_sets;
        if (sets > max_sets) {
            return fmt::format("the tree needs {} bit sets, but one BIER-TE subobject holds {}",
                               sets, max_sets);
        }
        if (solution.bits.size() > task_.max_bits) {
            return fmt::format("the tree needs {} bits, but one BIER-TE subobject holds {}",
                               solution.bits.size(), task_.max_bits);
        }
        return {};
    }

    const Network& network_;
    const Ledger& ledger_;
    const TreeTask& task_;
    const config::TreeDemand& demand_;
    const Placement& previous_;
    std::vector<NodeIndex> egresses_;  // ascending
    std::vector<bool> usable_;
    std::string error_;
    std::vector<NodeIndex> blamed_;  // ascending
};

}  // namespace
}  // namespace braid::pce::trees

namespace braid::pce {

Placement place(const Network& network, const Ledger& ledger, const TreeTask& task,
                const Placement& previous) {
    return trees::TreePlacer(network, ledger, task, previous).place();
}

}  // namespace braid::pce
