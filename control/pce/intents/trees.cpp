// The half of Trees that books each tree, and puts it on its ingress.

#include "control/pce/intents/trees.hpp"

#include <utility>

#include <fmt/core.h>

#include "control/pce/compute/sources.hpp"
#include "control/pce/sessions/demands.hpp"
#include "control/pce/sessions/peer.hpp"
#include "control/pce/sessions/route_paths.hpp"

namespace braid::pce {

Trees::Trees(const config::PceConfig& config, const AddressBook& addresses, Planner& planner,
             Headends& headends)
    : config_(config),
      planner_(planner),
      headends_(headends),
      finder_(config, addresses,
              [this](const model::MulticastFlow& flow) { changed_groups_.insert(flow.group); }) {}

Trees::Id Trees::id_of(const config::TreeEntry& entry) {
    return {entry.has_ingress ? std::optional(entry.demand.ingress) : std::nullopt,
            entry.tree.name};
}

BookingKey Trees::booking_of(const Id& id) const {
    return id.first ? describe("tree", id.second, headends_[*id.first])
                    : fmt::format("tree {:?}", id.second);
}

std::optional<TreeTask> Trees::task_of(const config::TreeEntry& entry) const {
    if (entry.given_bits) {
        return std::nullopt;
    }
    const auto ingress = entry.has_ingress
                             ? entry.demand.ingress
                             : node_of_source(config_.topology, *entry.tree.flow.source);
    std::vector<NodeIndex> egresses = egresses_of(entry);
    if (!ingress || egresses.empty()) {
        return std::nullopt;
    }
    return task_of(entry, *ingress, std::move(egresses));
}

TreeTask Trees::task_of(const config::TreeEntry& entry, NodeIndex ingress,
                        std::vector<NodeIndex> egresses) const {
    // One receiver that is out of reach must not cost the others their stream.
    TreeTask task{.demand = entry.demand,
                  .partial = egresses.size() > entry.demand.egresses.size()};
    task.demand.ingress = ingress;
    task.demand.egresses = std::move(egresses);
    const Peer* peer = headends_[ingress].peer;
    const Booking* booking = planner_.find(booking_of(id_of(entry)));
    if (peer != nullptr && peer->capabilities().speaks_known_bier_form()) {
        limit_tree(task, *peer->capabilities().bier, config_.topology.bier);
    } else if (booking != nullptr && booking->goal) {
        task.max_sets = std::get<TreeTask>(*booking->goal).max_sets;
        task.max_bits = std::get<TreeTask>(*booking->goal).max_bits;
    }
    return task;
}

std::optional<std::string> Trees::conflict(const config::TreeEntry& entry) const {
    const Id id = id_of(entry);
    const Wanted* namesake = id.first ? headends_[*id.first].find(id.second) : nullptr;
    if (namesake != nullptr && !namesake->is_delegated &&
        !(trees_.contains(id) && trees_.at(id).ingress)) {
        return "its ingress has another LSP of that name";
    }
    for (const Id& other_id : trees_of(entry.tree.flow.group)) {
        const Tree& other = trees_.at(other_id);
        if (other_id != id && other.origin == Origin::entry &&
            other.entry.tree.flow == entry.tree.flow &&
            (!id.first || !other.ingress || other.ingress == id.first)) {
            return fmt::format("{:?} carries {} already", other_id.second,
                               entry.tree.flow.to_string());
        }
    }
    return std::nullopt;
}

Trees::Tree& Trees::add(const Id& id, config::TreeEntry entry, Origin origin) {
    const auto [position, is_new] = trees_.try_emplace(id);
    Tree& tree = position->second;
    if (tree.order == 0) {
        tree.order = ++last_order_;
    }
    if (!is_new && tree.entry.tree.flow != entry.tree.flow) {
        finder_.forget(tree.entry.tree.flow);
        by_group_[tree.entry.tree.flow.group].erase(id);
        changed_groups_.insert(tree.entry.tree.flow.group);
        vacate(id, tree);
    }
    tree.entry = std::move(entry);
    tree.origin = origin;
    tree.attributes = with_bandwidth(tree.entry.demand.bandwidth);
    by_group_[tree.entry.tree.flow.group].insert(id);
    return tree;
}

void Trees::put(config::TreeEntry entry) {
    const Id id = id_of(entry);
    changed_groups_.insert(add(id, std::move(entry), Origin::entry).entry.tree.flow.group);
    update(id);
}

void Trees::delegate(const LspName& name, config::TreeEntry entry, pcep::Constraints attributes,
                     Placement present) {
    const Id id{name.first, name.second};
    Tree& tree = add(id, std::move(entry), Origin::delegation);
    tree.attributes = std::move(attributes);
    changed_groups_.insert(tree.entry.tree.flow.group);
    update(id, std::move(present));
}

void Trees::erase(const Id& id, bool for_now) {
    changed_groups_.insert(trees_.at(id).entry.tree.flow.group);
    remove(id, for_now);
}

void Trees::forget_order() {
    for (auto& [id, tree] : trees_) {
        if (tree.origin == Origin::entry) {
            tree.order = 0;
        }
    }
}

void Trees::remove(const Id& id, bool for_now) {
    const Tree tree = std::move(trees_.extract(id).mapped());
    const model::MulticastFlow& flow = tree.entry.tree.flow;
    by_group_[flow.group].erase(id);
    if (!id.first) {
        finder_.forget(flow);
    }
    // The name of a delegated tree may be an entry's by now. Delegations sees to it.
    if (tree.ingress && tree.origin != Origin::delegation) {
        withdraw({*tree.ingress, id.second}, tree.origin);
    }
    if (for_now) {
        planner_.retire(booking_of(id));
    } else {
        planner_.cancel(booking_of(id));
    }
}

void Trees::withdraw(const LspName& name, Origin origin) {
    headends_.withdraw(name);
    // Hosts can ask for ever new trees. adopt() knows those that an absent ingress still has.
    Headend& ingress = headends_[name.first];
    if (origin == Origin::joins && (ingress.peer == nullptr || !ingress.peer->synchronized())) {
        ingress.withdrawn.erase(name.second);
    }
}

void Trees::vacate(const Id& id, Tree& tree) {
    if (const auto ingress = std::exchange(tree.ingress, std::nullopt)) {
        withdraw({*ingress, id.second}, tree.origin);
    }
    planner_.cancel(booking_of(id));
}

void Trees::update(const Id& id, Placement present) {
    Tree& tree = trees_.at(id);
    tree.egresses = egresses_of(tree.entry);
    if (tree.entry.given_bits) {
        tree.ingress = tree.entry.demand.ingress;
        planner_.cancel(booking_of(id));
        headends_.want({*tree.ingress, id.second},
                       {.lsp = tree.entry.tree, .egresses = tree.egresses});
    } else if (!tree.egresses.empty()) {
        find_ingress(tree);
        if (tree.ingress) {
            planner_.book(
                booking_of(id), task_of(tree.entry, *tree.ingress, tree.egresses),
                [this, id] { publish(id); }, std::move(present));
            publish(id);
        }
    } else if (tree.ingress && tree.origin == Origin::delegation) {
        // An empty ERO takes down what the PCE may not delete (section 4.3).
        planner_.cancel(booking_of(id));
        headends_.want({*tree.ingress, id.second}, {.lsp = tree.entry.tree, .is_delegated = true});
    } else if (tree.ingress) {
        vacate(id, tree);
    }
}

void Trees::publish(const Id& id) {
    const Tree& tree = trees_.at(id);
    const Booking& booking = *planner_.find(booking_of(id));
    model::Tree lsp = tree.entry.tree;
    lsp.sub_domain = config_.topology.bier.sub_domain;
    if (booking.is_ready()) {
        lsp.bits = booking.placement.bits;
    }
    headends_.want({*tree.ingress, id.second}, {.lsp = std::move(lsp),
                                                .is_ready = booking.is_ready(),
                                                .is_delegated = tree.origin == Origin::delegation,
                                                .attributes = tree.attributes,
                                                .booking = booking_of(id),
                                                .egresses = tree.egresses,
                                                .problem = booking.problem});
}

}  // namespace braid::pce
