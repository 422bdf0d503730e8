// The half of Trees that follows joins and leaves.

#include <algorithm>

#include <spdlog/spdlog.h>

#include "control/pce/compute/sources.hpp"
#include "control/pce/compute/trees/flood.hpp"
#include "control/pce/intents/trees.hpp"
#include "control/pce/sessions/peer.hpp"

namespace braid::pce {
namespace {

using model::MulticastFlow;

// An egress of a reported tree that its entry doesn't list may have joined, or the entry may have
// been edited. A router that has joined is back well within this time.
constexpr std::chrono::milliseconds kDoubtfulEgressTime{5000};

// Nothing else in PCEP says which PCE made a tree.
std::string name_for(const MulticastFlow& flow) {
    return fmt::format("{}{}-{}", kJoinedPrefix, flow.source ? flow.source->to_string() : "any",
                       flow.group.to_string());
}

}  // namespace

void Trees::join(NodeIndex node, const MulticastFlow& flow) {
    joins_.join(node, flow);
    changed_groups_.insert(flow.group);
}

void Trees::leave(NodeIndex node, const MulticastFlow& flow) {
    joins_.leave(node, flow);
    changed_groups_.insert(flow.group);
}

void Trees::on_synchronized(const Peer& peer) {
    const NodeIndex node = peer.headend()->index;
    changed_groups_.merge(joins_.on_synchronized(node));
    for (const auto& [id, reported] : peer.database().lsps()) {
        if (const auto* tree = std::get_if<model::Tree>(&reported.lsp);
            tree != nullptr && reported.initiated) {
            adopt(node, *tree);
        }
    }
    // Its form of subobject may hold less than was assumed.
    for (const auto& [key, wanted] : peer.headend()->wanted) {
        if (const auto* tree = std::get_if<model::Tree>(&wanted.lsp)) {
            changed_groups_.insert(tree->flow.group);
        }
    }
    advance(now_);
}

void Trees::on_session_down(NodeIndex node) {
    joins_.on_session_down(node, now_ + config_.state_timeout);
}

void Trees::advance(Time now) {
    now_ = now;
    finder_.advance(now);
    changed_groups_.merge(joins_.expire(now));
    while (!changed_groups_.empty()) {
        refresh(changed_groups_.extract(changed_groups_.begin()).value());
    }
}

std::vector<Trees::Id> Trees::trees_of(const model::IpAddress& group) const {
    const auto position = by_group_.find(group);
    return position == by_group_.end()
               ? std::vector<Id>{}
               : std::vector(position->second.begin(), position->second.end());
}

// Those that an entry or a delegation has a tree for.
std::set<std::optional<model::IpAddress>> Trees::provided_sources(
    const model::IpAddress& group) const {
    std::set<std::optional<model::IpAddress>> sources;
    for (const Id& id : trees_of(group)) {
        if (const Tree& tree = trees_.at(id); tree.origin != Origin::joins) {
            sources.insert(tree.entry.tree.flow.source);
        }
    }
    return sources;
}

// A join of any source is for every tree of its group. One of a single source falls to a tree of
// any source, if that source has none of its own.
std::vector<NodeIndex> Trees::egresses_of(const config::TreeEntry& entry) const {
    const MulticastFlow& flow = entry.tree.flow;
    std::vector<NodeIndex> egresses = entry.demand.egresses;
    if (entry.given_bits) {
        return egresses;
    }
    std::set<NodeIndex> joined;
    const Joins::Sources& sources = joins_.sources(flow.group);
    const auto take = [&](const std::optional<model::IpAddress>& source) {
        if (const auto members = sources.find(source); members != sources.end()) {
            for (const auto& [node, end] : members->second) {
                joined.insert(node);
            }
        }
    };
    take(std::nullopt);
    if (flow.source) {
        take(flow.source);
    } else {
        const auto provided = provided_sources(flow.group);
        for (const auto& [source, members] : sources) {
            if (!provided.contains(source)) {
                take(source);
            }
        }
    }
    for (const NodeIndex listed : egresses) {
        joined.erase(listed);
    }
    egresses.insert(egresses.end(), joined.begin(), joined.end());
    return egresses;
}

void Trees::refresh(const model::IpAddress& group) {
    const Joins::Sources& sources = joins_.sources(group);
    const auto provided = provided_sources(group);
    const auto needs_tree = [&](const MulticastFlow& flow) {
        // A join of any source gets one that shows why nothing comes, unless something does.
        return sources.contains(flow.source) && !provided.contains(std::nullopt) &&
               !provided.contains(flow.source) &&
               (flow.source ||
                (sources.size() == 1 && std::ranges::all_of(trees_of(group), [&](const Id& id) {
                     return trees_.at(id).origin == Origin::joins;
                 })));
    };
    for (const Id& id : trees_of(group)) {
        if (const Tree& tree = trees_.at(id);
            tree.origin == Origin::joins && !needs_tree(tree.entry.tree.flow)) {
            remove(id, false);
        }
    }
    for (const auto& [source, members] : sources) {
        const MulticastFlow flow{source, group};
        if (const Id id{std::nullopt, name_for(flow)}; !trees_.contains(id) && needs_tree(flow)) {
            add(id, {.has_ingress = false, .tree = {id.second, flow}}, Origin::joins);
        }
    }
    const std::vector<Id> ids = trees_of(group);
    for (const Id& id : ids) {
        update(id);
    }
    if (ids.empty()) {
        by_group_.erase(group);
    }
}

void Trees::find_ingress(Tree& tree) {
    const MulticastFlow& flow = tree.entry.tree.flow;
    const bool holds_name = tree.entry.has_ingress && tree.ingress;
    if (tree.entry.has_ingress) {
        tree.ingress = tree.entry.demand.ingress;
    } else if (!tree.ingress && flow.source) {
        tree.ingress = node_of_source(config_.topology, *flow.source);
    }
    bool is_pending = false;
    if (!tree.ingress && flow.source) {
        const IngressFinder::Finding finding = finder_.find(flow);
        tree.ingress = finding.ingress;
        is_pending = finding.is_pending;
    }
    std::string problem;
    if (!tree.ingress && !is_pending) {
        problem =
            flow.source
                ? "no node has the source among its `prefixes`, and no peer has named an ingress"
                : "a join of any source needs a `multicast` entry that names the ingress";
    }
    if (const Wanted* namesake =
            tree.ingress ? headends_[*tree.ingress].find(tree.entry.tree.name) : nullptr;
        namesake != nullptr && !holds_name && !(tree.entry.has_ingress && namesake->is_delegated) &&
        namesake->booking != booking_of(id_of(tree.entry))) {
        problem = "its ingress has another LSP of that name";
        tree.ingress.reset();
        planner_.cancel(booking_of(id_of(tree.entry)));
    }
    if (!problem.empty() && problem != tree.problem) {
        spdlog::warn("no tree for {}: {}", flow.to_string(), problem);
    }
    tree.problem = std::move(problem);
}

// After a restart the ingress may be back before the egresses. Its bits say who they were.
void Trees::adopt(NodeIndex ingress, const model::Tree& reported) {
    Id id{ingress, reported.name};
    if (!trees_.contains(id)) {
        id.first.reset();
    }
    if (!trees_.contains(id) && reported.name == name_for(reported.flow)) {
        add(id, {.has_ingress = false, .tree = {reported.name, reported.flow}}, Origin::joins);
    }
    const auto position = trees_.find(id);
    if (position == trees_.end() || position->second.entry.given_bits ||
        position->second.entry.tree.flow != reported.flow) {
        return;
    }
    const Wanted* wanted = headends_[ingress].find(reported.name);
    if (wanted != nullptr && wanted->booking != booking_of(id)) {
        return;  // the name is another entry's now
    }
    Tree& tree = position->second;
    const std::vector<NodeIndex>& listed = tree.entry.demand.egresses;
    const Time until =
        now_ + (listed.empty() ? config_.state_timeout
                               : std::min(config_.state_timeout, kDoubtfulEgressTime));
    Flood flood = follow_bits(planner_.network(), ingress, reported.bits);
    for (const NodeIndex egress : flood.egresses) {
        const Peer* peer = headends_[egress].peer;
        if (egress != ingress && (peer == nullptr || !peer->synchronized()) &&
            std::ranges::count(listed, egress) == 0) {
            joins_.presume(egress, reported.flow, until);
        }
    }
    if (!tree.ingress && !id.first && reported.flow.source) {
        tree.ingress = node_of_source(config_.topology, *reported.flow.source).value_or(ingress);
    }
    // Whatever follows, it is this PCE's to remove. Wanting it takes this back.
    if (wanted == nullptr) {
        headends_[ingress].withdrawn.insert(reported.name);
    }
    update(id, {.tree = std::move(flood.arcs), .bits = reported.bits});
    changed_groups_.insert(reported.flow.group);
}

}  // namespace braid::pce
