#include "control/pce/change/changes.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "control/daemon/change_outcome.hpp"
#include "control/pce/change/differences.hpp"
#include "control/pce/plan_json.hpp"
#include "control/pce/show/lists.hpp"

namespace braid::pce {
namespace {

using api::Error;
using api::Json;
using api::Status;
using Kind = Store::Kind;

template <typename Map>
std::string definition_in(const Map& running, const typename Map::key_type& key) {
    const auto found = running.find(key);
    return found != running.end() ? found->second.entry.definition : "";
}

}  // namespace

std::string Changes::headend_name(const std::optional<NodeIndex>& node) const {
    return node ? controller_.headends()[*node].node.name : "";
}

void Changes::check(const config::Entries& entries) const {
    std::set<LspName> replaced;
    std::ranges::transform(entries.policies, std::inserter(replaced, replaced.end()),
                           Policies::name_of);
    for (const config::PolicyEntry& entry : entries.policies) {
        auto conflict = controller_.policies().conflict(entry, replaced);
        // A tree that waits for its first join has no LSP yet.
        const auto& trees = controller_.trees().all();
        if (const auto tree = trees.find({entry.headend, entry.candidate.name});
            tree != trees.end() && tree->second.origin == Trees::Origin::entry) {
            conflict = "its headend has another LSP of that name";
        }
        if (conflict) {
            throw Error(Status::conflict,
                        fmt::format("policy {:?}: {}", entry.candidate.name, *conflict));
        }
    }
    for (const config::TreeEntry& entry : entries.multicast) {
        if (const auto conflict = controller_.trees().conflict(entry)) {
            throw Error(Status::conflict, fmt::format("tree {:?}: {}", entry.tree.name, *conflict));
        }
    }
}

void Changes::store(const config::Entries& entries) {
    Store::Transaction transaction(store_);
    for (const config::PolicyEntry& entry : entries.policies) {
        store_.put_entry(
            {Kind::policy, headend_name(entry.headend), entry.candidate.name, entry.definition},
            definition_in(controller_.policies().all(), Policies::name_of(entry)));
    }
    for (const config::TreeEntry& entry : entries.multicast) {
        store_.put_entry({Kind::tree, headend_name(Trees::id_of(entry).first), entry.tree.name,
                          entry.definition},
                         definition_in(controller_.trees().all(), Trees::id_of(entry)));
    }
    transaction.commit_to_file();
}

Planner::Goals Changes::goals_of(const config::Entries& entries) const {
    Planner::Goals goals;
    for (const config::PolicyEntry& entry : entries.policies) {
        if (const Policies& policies = controller_.policies(); entry.demand) {
            goals.emplace_back(policies.booking_of(Policies::name_of(entry)),
                               policies.task_of(entry));
        }
    }
    for (const config::TreeEntry& entry : entries.multicast) {
        if (auto task = controller_.trees().task_of(entry)) {
            goals.emplace_back(controller_.trees().booking_of(Trees::id_of(entry)),
                               std::move(*task));
        }
    }
    return goals;
}

std::string Changes::plan_of(const config::Entries& entries,
                             const api::ChangeCounts& counts) const {
    return api::object_text([&](api::JsonText& json) {
        json.key("policies").array([&] {
            for (const config::PolicyEntry& entry : entries.policies) {
                write_planned(json, controller_, Policies::name_of(entry));
            }
        });
        json.key("multicast").array([&] {
            for (const config::TreeEntry& entry : entries.multicast) {
                write_planned(json, controller_, Trees::id_of(entry));
            }
        });
        counts.put(json);
    });
}

// The text is read only when its turn comes, since a reload ahead of it may change the topology.
void Changes::apply(std::string text, std::string origin, const api::Reply& reply) {
    const auto entries = std::make_shared<config::Entries>();
    Planner::Proposal proposal;
    const std::string title = fmt::format("applying {:?}", origin);
    const auto refuse = [reply, title](const std::exception& error) {
        reply(daemon::failed_change(title, error));
    };
    proposal.prepare = [this, entries, refuse, text = std::move(text),
                        origin = std::move(origin)]() -> std::optional<Planner::Goals> {
        try {
            *entries = config::read_entries(text, origin, controller_.config().topology);
        } catch (const config::Error& error) {
            refuse(error);
            return std::nullopt;
        }
        return goals_of(*entries);
    };
    proposal.approve = [this, entries, refuse](const std::string& failure) {
        try {
            check(*entries);
            if (!failure.empty()) {
                throw Error(Status::conflict, failure + "; nothing was changed");
            }
            store(*entries);
            return true;
        } catch (const std::runtime_error& error) {
            refuse(error);
            return false;
        }
    };
    proposal.on_booked = [this, entries, reply, title] {
        api::ChangeCounts counts = count_differences(controller_, *entries);
        counts.warnings = entries->warnings;
        controller_.put(*entries);
        daemon::log_change(title, counts);
        reply({.body = plan_of(*entries, counts) + '\n'});
    };
    controller_.planner().propose(std::move(proposal));
}

api::ChangeCounts Changes::erase(Kind kind, const std::string& name,
                                 const std::optional<std::string>& headend) {
    std::vector<Trees::Id> matches;
    std::string definition;
    const auto consider = [&](const Trees::Id& id, std::optional<NodeIndex> node,
                              const auto& entry) {
        if (id.second == name && (!headend || *headend == headend_name(node))) {
            matches.push_back(id);
            definition = entry.definition;
        }
    };
    if (kind == Kind::policy) {
        for (const auto& [id, policy] : controller_.policies().all()) {
            consider(id, id.first, policy.entry);
        }
    } else {
        for (const auto& [id, tree] : controller_.trees().all()) {
            if (tree.origin == Trees::Origin::entry) {
                consider(id, id.first ? id.first : tree.ingress, tree.entry);  // as `show` has it
            }
        }
    }
    if (matches.size() > 1) {
        throw Error(Status::conflict,
                    fmt::format("{} headends have a {:?}; say which", matches.size(), name));
    }
    const bool was_stored = store_.erase_entry(
        kind, matches.empty() ? headend : headend_name(matches[0].first), name, definition);
    if (matches.empty() && !was_stored) {
        throw Error(Status::not_found, fmt::format("this PCE has no {} {:?}",
                                                   kind == Kind::policy ? "policy" : "tree", name));
    }
    spdlog::info("deleted {:?}", name);
    if (!matches.empty() && kind == Kind::policy) {
        controller_.erase_policy({*matches[0].first, name});
    } else if (!matches.empty()) {
        controller_.erase_tree(matches[0]);
    }
    return {.removed = {{kind == Kind::policy ? "policies" : "multicast", 1}}};
}

Json Changes::change_link(const std::string& name, const Json& change) {
    Planner& planner = controller_.planner();
    const std::vector<config::Link>& links = planner.network().topology().links;
    const auto before = std::ranges::find(links, name, &config::Link::name);
    if (before == links.end()) {
        throw Error(Status::not_found, fmt::format("this PCE has no link {:?}", name));
    }
    if (!change.is_object()) {
        throw Error(Status::bad_request, "the body must be a JSON object");
    }
    const auto index = static_cast<LinkIndex>(before - links.begin());
    config::Link after;
    try {
        after = config::read_link_change(change.dump(), *before);
    } catch (const config::Error& error) {
        throw Error(Status::bad_request, error.what());
    }
    store_.put_link_change(controller_.config().topology.links[index], change.dump());
    spdlog::info("link {:?} is changed: {}", name, change.dump());
    planner.change_link(index, std::move(after));
    if (change.contains("up")) {
        planner.acquit(index);
    }
    planner.save_pending();
    return loaded_link_json(planner.network(), planner.ledger(), index);
}

}  // namespace braid::pce
