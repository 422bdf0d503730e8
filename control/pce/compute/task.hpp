#pragma once

#include <functional>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "control/pce/compute/placement.hpp"

namespace braid::pce {

// What one headend can take.
struct Limits {
    std::size_t paths = model::kMaxPaths;  // primaries and backups together
    std::size_t labels = model::kMaxLabelsInPath;
    bool weights = true;      // if not, it splits evenly
    bool backups = true;      // if not, a protected demand gets its primaries alone
    bool hop_by_hop = false;  // setup type 0: `labels` bounds the hops, if the node has no RSVP
    bool srv6 = false;        // SID lists are made instead, and `labels` bounds them

    // The most that Braid makes for that type of path.
    static Limits of(model::Setup setup);
    model::Setup setup() const;
    // Keeps `labels` within the node's `msd` or `srv6-msd`.
    void hold_to_msd(const config::Node& node);
    // That, and `paths` within its `max-paths`.
    void hold_to(const config::Node& node);

    bool operator==(const Limits&) const = default;
};

struct PathTask {
    config::PathDemand demand;
    Limits limits;
    Limits far_limits;  // for the reverse direction

    bool operator==(const PathTask&) const = default;
};

struct TreeTask {
    config::TreeDemand demand;
    // What the ingress's one subobject holds.
    std::size_t max_sets = model::kMaxBierSets;
    std::size_t max_bits = SIZE_MAX;
    bool partial = false;  // egresses out of reach are left out, so long as one remains

    bool operator==(const TreeTask&) const = default;
};

using Goal = std::variant<PathTask, TreeTask>;

struct Task {
    Goal goal;
    // What the demand has now, if anything, with its bandwidth in the ledger. Paths that stay keep
    // their IDs, new ones take IDs that it doesn't have, and among equals the old ones win.
    Placement previous;
};

// For these two, `ledger` is without the previous placement. The result depends on nothing but the
// arguments.
Placement place(const Network& network, const Ledger& ledger, const PathTask& task,
                const Placement& previous);
Placement place(const Network& network, const Ledger& ledger, const TreeTask& task,
                const Placement& previous);

// Places the tasks in order, on the threads of the current TBB arena, with the same result for any
// number of them. In `ledger`, each that is placed takes the place of its previous placement.
// `progress` gets the number of tasks done, on the calling thread.
std::vector<Placement> place_all(const Network& network, Ledger& ledger,
                                 std::span<const Task> tasks,
                                 const std::function<void(std::size_t)>& progress = {});

// A task for the demand, within what the topology says of its nodes (MSDs, `max-paths`).
PathTask task_for(const Network& network, const config::PathDemand& demand,
                  model::Setup setup = model::Setup::sr_mpls);

// A wish for local protection counts only where the PCC takes backups.
PathTask fitted(config::PathDemand demand, const Limits& limits);
// The same demand, from its other end.
config::PathDemand mirrored(config::PathDemand demand);
// What meets both of two demands between the same ends. The first says what to minimize.
config::PathDemand merged(config::PathDemand first, const config::PathDemand& second);

}  // namespace braid::pce
