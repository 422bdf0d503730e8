// How each kind of intent carries what it knows over to a new topology. None of these books or
// sends anything: Controller::revise() has that done once all of them agree.

#include <utility>

#include "control/pce/compute/sources.hpp"
#include "control/pce/intents/delegations.hpp"
#include "control/pce/intents/failures.hpp"
#include "control/pce/intents/policies.hpp"
#include "control/pce/sessions/peer.hpp"

namespace braid::pce {

void Policies::renumber(const Renumbering& renumbering) {
    renumbering.apply_to_keys(policies_);
    by_far_end_.clear();  // put() fills it again
    for (auto& [name, policy] : policies_) {
        renumbering.apply(policy.entry);
        for (LspName& lsp : std::exchange(policy.lsps, {})) {
            if (renumbering.apply(lsp)) {
                policy.lsps.push_back(std::move(lsp));
            }
        }
    }
}

void Joins::renumber(const Renumbering& renumbering) {
    for (const auto& [node, flows] : std::map(flows_)) {
        if (!renumbering.node(node)) {
            for (const model::MulticastFlow& flow : flows) {
                leave(node, flow);
            }
        }
    }
    renumbering.apply_to_keys(flows_);
    for (auto& [group, sources] : groups_) {
        for (auto& [source, members] : sources) {
            renumbering.apply_to_keys(members);
        }
    }
    renumbering.apply_to_values(alarms_);
}

void Trees::leave_former_ingresses(const config::Topology& topology,
                                   const Renumbering& renumbering) {
    for (auto& [id, tree] : trees_) {
        const model::MulticastFlow& flow = tree.entry.tree.flow;
        if (id.first || !flow.source) {
            continue;
        }
        finder_.forget(flow);
        if (!tree.ingress) {
            continue;
        }
        const auto now = renumbering.node(*tree.ingress);
        if (!now || node_of_source(topology, *flow.source).value_or(*now) != *now) {
            vacate(id, tree);
        }
    }
}

void Trees::renumber(const Renumbering& renumbering) {
    joins_.renumber(renumbering);
    renumbering.apply_to_keys(trees_);
    for (auto& [id, tree] : trees_) {
        renumbering.apply(tree.entry);
        renumbering.apply(tree.ingress);
        renumbering.apply_to_nodes(tree.egresses);
    }
    for (auto& [group, ids] : by_group_) {
        renumbering.apply_to_keys(ids);
        changed_groups_.insert(group);
    }
}

void Delegations::renumber(const Renumbering& renumbering) {
    renumbering.apply_to_keys(records_);
    renumbering.apply_to_keys(retired_);
    for (auto& [booking, names] : users_) {
        for (LspName& name : names) {
            renumbering.apply(name);
        }
    }
}

void Failures::renumber(const Renumbering& renumbering) {
    renumbering.apply_to_keys(deadlines_);
    alarms_.clear();
    for (const auto& [name, time] : deadlines_) {
        alarms_.emplace(time, name);
    }
}

}  // namespace braid::pce
