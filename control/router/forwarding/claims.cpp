#include "control/router/forwarding/claims.hpp"

#include <map>

#include <fmt/format.h>

#include "control/config/bift_ids.hpp"

namespace braid::router {
namespace {

using Obstacle = std::optional<std::string>;

template <typename Kind>
std::vector<const Kind*> arriving_of(const Proposal& proposal) {
    std::vector<const Kind*> found;
    for (const model::Lsp* lsp : proposal.arriving) {
        if (const auto* kind = std::get_if<Kind>(lsp)) {
            found.push_back(kind);
        }
    }
    return found;
}

// Reading has held the labels and BIFT-ids against each other and against the file's binding SIDs.
Obstacle check_labels(const Proposal& proposal, const PolicyTable& policies) {
    std::set<model::Label> fresh;
    for (const config::LabelEntry& label : proposal.edits.new_labels) {
        fresh.insert(label.in);
    }
    for (const config::SubDomain& domain : proposal.next.bier) {
        if (proposal.edits.sub_domains.contains(domain.id) &&
            domain.encapsulation == config::Encapsulation::mpls) {
            std::ranges::copy(config::bift_ids_of(domain), std::inserter(fresh, fresh.end()));
        }
    }
    for (const model::Label label : fresh) {
        if (const Candidate* holder = policies.holder_of(label, proposal.leaving)) {
            return fmt::format("label {} is the binding SID of {:?}", label, holder->model().name);
        }
    }
    std::map<model::Label, const model::CandidatePath*> claimed;
    for (const auto* path : arriving_of<model::CandidatePath>(proposal)) {
        if (!path->binding_sid || path->is_reverse()) {
            continue;
        }
        const model::Label sid = *path->binding_sid;
        const Candidate* holder = policies.holder_of(sid, proposal.leaving);
        const model::CandidatePath& first = *claimed.emplace(sid, path).first->second;
        const model::CandidatePath other = holder != nullptr ? holder->model() : first;
        if (fresh.contains(sid)) {
            return fmt::format("label {} is the binding SID of {:?}", sid, path->name);
        }
        if (policy_key_of(other) != policy_key_of(*path)) {
            return fmt::format("policy {:?}: binding SID {} belongs to {:?}", path->name, sid,
                               other.name);
        }
    }
    return std::nullopt;
}

Obstacle check_groups(const Proposal& proposal, const PolicyTable& policies) {
    model::Groups groups;
    LspId arrival = 1U << 31;  // above every PLSP-ID
    for (const auto* path : arriving_of<model::CandidatePath>(proposal)) {
        if (!path->bidirectional) {
            continue;
        }
        const auto& running = policies.groups().all();
        if (const auto group = running.find(path->bidirectional->group); group != running.end()) {
            for (const auto& [member, role] : group->second) {
                if (!proposal.leaving.contains(member.id)) {
                    groups.update(member, policies.at(member.id).model());
                }
            }
        }
        if (const auto refusal = groups.check({.id = ++arrival}, *path)) {
            return fmt::format("policy {:?}: {}", path->name, refusal->reason);
        }
        groups.update({.id = arrival}, *path);
    }
    return std::nullopt;
}

Obstacle check_trees(const Proposal& proposal, const TreeTable& trees) {
    std::size_t flows = trees.trees().size();
    for (const auto* tree : arriving_of<model::Tree>(proposal)) {
        const std::optional<LspId> owner = trees.owner_of(tree->flow);
        if (owner && !proposal.leaving.contains(*owner)) {
            return fmt::format("multicast {:?}: {:?} already carries {}", tree->name,
                               trees.trees().at(*owner).tree.name, tree->flow.to_string());
        }
        if (const auto refusal = trees.check_bits(*tree)) {
            return fmt::format("multicast {:?}: {}", tree->name, refusal->reason);
        }
        flows += owner ? 0 : 1;
    }
    if (flows > tables::FlowTable::kMaxFlows) {
        return fmt::format("the limit is {} multicast flows, old and new together",
                           tables::FlowTable::kMaxFlows);
    }
    return std::nullopt;
}

// The old is withdrawn last, so it leaves the new no room.
Obstacle check_room(const Proposal& proposal, const PolicyTable& policies,
                    const tables::Tables& tables) {
    std::size_t counters = proposal.arriving.size();
    std::size_t targets = proposal.edits.new_routes.size() + proposal.edits.new_labels.size();
    for (const config::SubDomain& domain : proposal.next.bier) {
        targets += 2 * domain.adjacencies.size();
    }
    const auto paths = arriving_of<model::CandidatePath>(proposal);
    for (const auto* path : paths) {
        counters += path->paths.size();
        targets += PolicyTable::most_targets_for(*path);
    }
    if (policies.size() + paths.size() > PolicyTable::kMaxCandidates + proposal.leaving.size()) {
        return fmt::format("the limit is {} candidate paths", PolicyTable::kMaxCandidates);
    }
    if (counters > tables.counters.available() || targets > tables.targets.available()) {
        return "the forwarding tables have no room for the old and the new together";
    }
    return std::nullopt;
}

}  // namespace

std::optional<std::string> find_obstacle(const Proposal& proposal, const PolicyTable& policies,
                                         const TreeTable& trees, const tables::Tables& tables) {
    for (const Obstacle& obstacle :
         {check_labels(proposal, policies), check_groups(proposal, policies),
          check_trees(proposal, trees), check_room(proposal, policies, tables)}) {
        if (obstacle) {
            return obstacle;
        }
    }
    return std::nullopt;
}

}  // namespace braid::router
