#include "control/pce/change/differences.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "control/pce/state/digest.hpp"

namespace braid::pce {
namespace {

using config::PolicyEntry;
using config::TreeEntry;

struct Tally {
    std::size_t before = 0;
    std::size_t after = 0;
    std::size_t kept = 0;
    std::size_t changed = 0;  // of those kept

    bool differs() const { return changed > 0 || kept != before || kept != after; }
    void write(api::ChangeCounts& counts, const char* section) const {
        for (const auto& [sections, count] :
             {std::pair(&counts.added, after - kept), std::pair(&counts.changed, changed),
              std::pair(&counts.removed, before - kept)}) {
            if (count > 0) {
                (*sections)[section] = count;
            }
        }
    }
};

// A candidate's ID follows from its position in the file.
bool is_same(PolicyEntry running, const PolicyEntry& entry) {
    running.candidate.id = entry.candidate.id;
    return running.candidate == entry.candidate && running.demand == entry.demand &&
           running.setup == entry.setup && running.single_sided == entry.single_sided;
}

bool is_same(const TreeEntry& running, const TreeEntry& entry) {
    return running.demand == entry.demand && running.given_bits == entry.given_bits &&
           running.tree == entry.tree;
}

template <typename Entry>
bool is_same(Entry running, const Entry& entry, const Renumbering& renumbering) {
    return renumbering.apply(running) && is_same(std::move(running), entry);
}

// The names, binding SIDs and flows that only one entry of a headend can have. The file's entries
// agree among themselves, but not of necessity with the API's, or with what runs.
class Claims {
public:
    struct Owner {
        std::string name;
        bool is_new = false;  // or changed; a conflict between two that stay is not the edit's
        std::string sharers;  // those with the same, if not empty, may have it together
    };

    void add(std::optional<NodeIndex> node, const std::string& what, const Owner& owner) {
        const auto [position, is_first] = owners_.try_emplace({node, what}, owner);
        const Owner& other = position->second;
        if (!is_first && (owner.is_new || other.is_new) &&
            (owner.sharers.empty() || owner.sharers != other.sharers)) {
            throw api::Error(
                api::Status::conflict,
                fmt::format("{} and {} both need {} on one headend", other.name, owner.name, what));
        }
    }
    void add_name(std::optional<NodeIndex> node, const std::string& name, const Owner& owner) {
        add(node, fmt::format("the name {:?}", name), owner);
    }

    void add(const PolicyEntry& entry, bool is_new) {
        const model::CandidatePath& candidate = entry.candidate;
        Owner owner{fmt::format("policy {:?}", candidate.name), is_new};
        add_name(entry.headend, candidate.name, owner);
        // The candidates of one policy may share its binding SID (RFC 9256 section 6.1).
        if (candidate.binding_sid) {
            if (candidate.color) {
                owner.sharers =
                    fmt::format("{} {}", *candidate.color, candidate.endpoint.to_string());
            }
            add(entry.headend, fmt::format("the binding SID {}", *candidate.binding_sid), owner);
        }
    }
    void add(const TreeEntry& entry, bool is_new) {
        const Owner owner{fmt::format("tree {:?}", entry.tree.name), is_new};
        add_name(Trees::id_of(entry).first, entry.tree.name, owner);
        add(Trees::id_of(entry).first, "the flow " + entry.tree.flow.to_string(), owner);
    }

private:
    std::map<std::pair<std::optional<NodeIndex>, std::string>, Owner> owners_;
};

LspName key_of(const PolicyEntry& entry) {
    return Policies::name_of(entry);
}

Trees::Id key_of(const TreeEntry& entry) {
    return Trees::id_of(entry);
}

bool is_entry(const Policies::Policy& /*policy*/) {
    return true;
}

// Joins and delegations make trees too.
bool is_entry(const Trees::Tree& tree) {
    return tree.origin == Trees::Origin::entry;
}

// These two claim the names that an entry which stays has taken on other nodes than its own.
void claim_taken_names(const LspName& name, const Policies::Policy& policy,
                       const Renumbering& renumbering, Claims& claims) {
    for (LspName lsp : policy.lsps) {
        if (lsp != name && renumbering.apply(lsp)) {
            claims.add_name(lsp.first, lsp.second,
                            {fmt::format("the way back of policy {:?}", name.second)});
        }
    }
}

void claim_taken_names(const Trees::Id& id, const Trees::Tree& tree, const Renumbering& renumbering,
                       Claims& claims) {
    if (auto found = tree.ingress; !id.first && found && renumbering.apply(found)) {
        claims.add_name(found, id.second, {fmt::format("tree {:?}", id.second)});
    }
}

template <typename Key, typename Running, typename Entry>
Tally compare_entries(const std::map<Key, Running>& running, const std::vector<Entry>& entries,
                      const Renumbering& renumbering, std::vector<Key>& removed, Claims& claims) {
    std::map<Key, const Entry*> unmatched;
    for (const Entry& entry : entries) {
        unmatched.emplace(key_of(entry), &entry);
    }
    Tally tally{.after = entries.size()};
    for (const auto& [key, each] : running) {
        if (!is_entry(each)) {
            continue;
        }
        ++tally.before;
        Key now = key;
        if (!renumbering.apply(now) || !unmatched.contains(now)) {
            removed.push_back(key);
            continue;
        }
        const Entry& entry = *unmatched.extract(now).mapped();
        const bool has_changed = !is_same(each.entry, entry, renumbering);
        ++tally.kept;
        tally.changed += has_changed;
        claims.add(entry, has_changed);
        claim_taken_names(key, each, renumbering, claims);
    }
    for (const auto& [key, entry] : unmatched) {
        claims.add(*entry, true);
    }
    return tally;
}

Tally count_additions(const auto& running, const auto& entries) {
    Tally tally{.after = entries.size()};
    for (const auto& entry : entries) {
        if (const auto found = running.find(key_of(entry));
            found != running.end() && is_entry(found->second)) {
            tally.before = ++tally.kept;
            tally.changed += !is_same(found->second.entry, entry);
        }
    }
    return tally;
}

// What is merely assigned anew counts as no change.
Tally compare_nodes(const Controller& controller, const Controller::Revision& revision) {
    const std::vector<config::Node>& before = controller.config().written.nodes;
    const std::vector<config::Node>& after = revision.config.written.nodes;
    Tally tally{before.size(), after.size()};
    for (NodeIndex index = 0; index < before.size(); ++index) {
        if (const auto now = revision.renumbering.node(index)) {
            ++tally.kept;
            tally.changed += !has_same_attributes(before[index], after[*now]) ||
                             !has_same_segments(before[index], after[*now]);
        }
    }
    return tally;
}

// Nor does an edit that the API overrides.
Tally compare_links(const Controller& controller, const Controller::Revision& revision) {
    const std::vector<config::Link>& before = controller.planner().network().topology().links;
    const std::vector<config::Link>& after = revision.topology->links;
    Tally tally{before.size(), after.size()};
    for (LinkIndex index = 0; index < before.size(); ++index) {
        if (const auto now = revision.renumbering.link(index)) {
            ++tally.kept;
            tally.changed += !has_same_attributes(before[index], after[*now]) ||
                             !has_same_segments(controller.config().written.links[index],
                                                revision.config.written.links[*now]);
        }
    }
    return tally;
}

}  // namespace

void refuse_stranding(const Controller& controller, const std::vector<UnsuitedEntry>& unsuited) {
    for (const UnsuitedEntry& each : unsuited) {
        const auto is_it = [&](const auto& running) {
            return running.second.entry.definition == each.entry.definition;
        };
        const bool is_policy = each.entry.kind == Store::Kind::policy;
        if (is_policy ? std::ranges::any_of(controller.policies().all(), is_it)
                      : std::ranges::any_of(controller.trees().all(), is_it)) {
            throw api::Error(
                api::Status::conflict,
                fmt::format("{} {:?}, which came from the API, does not suit the new "
                            "topology; change or delete it first ({})",
                            is_policy ? "policy" : "tree", each.entry.name, each.cause));
        }
    }
}

void yield_to_stored_entries(config::Entries& entries) {
    Claims claims;
    const auto is_refused = [&claims](const auto& entry) {
        try {
            claims.add(entry, entry.definition.empty());
            return false;
        } catch (const api::Error& conflict) {
            spdlog::error("an entry of the file is left out: {}", conflict.what());
            return true;
        }
    };
    for (const bool is_stored : {true, false}) {
        const auto loses = [&](const auto& entry) {
            return entry.definition.empty() != is_stored && is_refused(entry);
        };
        std::erase_if(entries.policies, loses);
        std::erase_if(entries.multicast, loses);
    }
}

api::ChangeCounts count_differences(const Controller& controller, const config::Entries& entries) {
    api::ChangeCounts counts;
    count_additions(controller.policies().all(), entries.policies).write(counts, "policies");
    count_additions(controller.trees().all(), entries.multicast).write(counts, "multicast");
    return counts;
}

api::ChangeCounts find_differences(const Controller& controller, Controller::Revision& revision) {
    api::ChangeCounts counts;
    const Tally nodes = compare_nodes(controller, revision);
    const Tally links = compare_links(controller, revision);
    nodes.write(counts, "nodes");
    links.write(counts, "links");
    Claims claims;
    const config::Entries& entries = revision.config.entries;
    compare_entries(controller.policies().all(), entries.policies, revision.renumbering,
                    revision.removed_policies, claims)
        .write(counts, "policies");
    compare_entries(controller.trees().all(), entries.multicast, revision.renumbering,
                    revision.removed_trees, claims)
        .write(counts, "multicast");
    // The digest tells of a new order, and of newly assigned values.
    if (!nodes.differs() && !links.differs() &&
        digest_of(controller.config().topology) == digest_of(revision.config.topology)) {
        revision.topology.reset();
    }
    return counts;
}

}  // namespace braid::pce
