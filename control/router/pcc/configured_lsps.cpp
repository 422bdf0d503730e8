#include "control/router/pcc/configured_lsps.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include <fmt/format.h>

namespace braid::router {

std::vector<const model::Lsp*> LspEdits::arriving() const {
    std::vector<const model::Lsp*> lsps(puts.size());
    std::ranges::transform(puts, lsps.begin(), [](const Put& put) { return &put.lsp; });
    return lsps;
}

std::set<LspId> LspEdits::leaving() const {
    std::set<LspId> ids;
    for (const Put& put : puts) {
        if (put.replaces) {
            ids.insert(*put.replaces);
        }
    }
    for (const Removal& removal : removals) {
        ids.insert(removal.id);
    }
    return ids;
}

ConfiguredLsps::ConfiguredLsps(const config::RouterConfig& config, LspStore& store, Peers& peers,
                               Delegations& delegations, PathRequests& path_requests)
    : store_(store),
      peers_(peers),
      delegations_(delegations),
      path_requests_(path_requests),
      last_discriminator_(config.policies.size()) {
    const auto install = [this](const char* kind, const auto& lsp, Intent intent) {
        const std::optional<model::GroupKey> group = intent.group;
        try {
            join_pair(group,
                      store_.add(lsp, {.intent = std::make_unique<Intent>(std::move(intent))}));
        } catch (const pcep::Error& error) {
            throw std::runtime_error(fmt::format("{} {:?}: {}", kind, lsp.name, error.what()));
        }
    };
    for (const config::Policy& policy : config.policies) {
        install("policy", policy.candidate, intent_of(policy));
    }
    for (const config::Multicast& entry : config.multicast) {
        install("multicast", entry.tree, intent_of(entry));
    }
    link_pairs();
    to_review_.clear();  // the first session does that
}

void ConfiguredLsps::put(LspEdits& edits, Time now) {
    for (const LspEdits::Put& put : edits.puts) {
        if (put.replaces && !put.keeps_id) {
            store_.free_keys(*put.replaces);
        }
    }
    for (LspEdits::Put& put : edits.puts) {
        if (const auto* path = std::get_if<model::CandidatePath>(&put.lsp)) {
            last_discriminator_ = std::max(last_discriminator_, path->id.discriminator);
        }
        for (Peer& peer : peers_) {
            peer.set_path_limit(model::name_of(put.lsp), put.intent.max_paths);
        }
        if (put.keeps_id) {
            replace(put, now);
        } else {
            add(put, now);
        }
    }
}

void ConfiguredLsps::finish(const LspEdits& edits, Time now) {
    std::vector<LspId> leaving;
    for (const LspEdits::Put& put : edits.puts) {
        if (put.replaces && !put.keeps_id) {
            leaving.push_back(*put.replaces);
        }
    }
    for (const LspEdits::Removal& removal : edits.removals) {
        for (Peer& peer : peers_) {
            peer.set_path_limit(model::name_of(store_.lsp(removal.id)), std::nullopt);
        }
        leaving.push_back(removal.id);
    }
    // A composite goes before the policies that it may name.
    std::stable_partition(leaving.begin(), leaving.end(),
                          [this](LspId id) { return is_composite(store_.lsp(id)); });
    for (const LspId id : leaving) {
        remove(id);
    }
    link_pairs();
    for (const LspId id : std::exchange(to_review_, {})) {
        delegations_.review(id, now);
    }
}

void ConfiguredLsps::add(LspEdits::Put& put, Time now) {
    const std::optional<model::GroupKey> group = put.intent.group;
    const LspId id =
        store_.add(std::move(put.lsp), {.intent = std::make_unique<Intent>(std::move(put.intent))},
                   Admission::granted);
    for (Peer& peer : peers_) {
        peer.note_creation(id);
    }
    join_pair(group, id);
    path_requests_.want(id, now);
    to_review_.insert(id);
}

void ConfiguredLsps::replace(LspEdits::Put& put, Time now) {
    const LspId id = *put.replaces;
    const model::Lsp old = store_.lsp(id);
    path_requests_.withdraw(id);
    store_.replace(id, old, std::move(put.lsp), Admission::granted);
    store_.set_original(id, std::move(put.original));
    Record& record = store_.at(id);
    if (record.intent->delegates_as_written != put.intent.delegates_as_written) {
        record.returned_by.clear();
        if (put.intent.group) {
            unlinked_.insert(*put.intent.group);
        }
    }
    put.intent.partner = record.intent->partner;
    *record.intent = std::move(put.intent);
    note_change(peers_, id, &old);
    // A request for a delegated LSP would not be answered (RFC 8231 section 5.8.2).
    if (record.holder && record.intent->control.delegate) {
        record.intent->awaits_answer = false;
    } else {
        path_requests_.want(id, now);
    }
    to_review_.insert(id);
}

void ConfiguredLsps::remove(LspId id) {
    path_requests_.withdraw(id);
    if (const auto& group = store_.at(id).intent->group) {
        std::erase(pairs_.at(*group), id);
        unlinked_.insert(*group);
    }
    remove_and_report(store_, peers_, id);
}

void ConfiguredLsps::join_pair(const std::optional<model::GroupKey>& group, LspId id) {
    if (group) {
        pairs_[*group].push_back(id);
        unlinked_.insert(*group);
    }
}

// RFC 9059 section 5.2: if one half is delegated, both are.
void ConfiguredLsps::link_pairs() {
    for (const model::GroupKey& group : std::exchange(unlinked_, {})) {
        const std::vector<LspId>& halves = pairs_.at(group);
        const bool delegates = std::ranges::any_of(
            halves, [this](LspId id) { return store_.at(id).intent->delegates_as_written; });
        for (const LspId id : halves) {
            Intent& intent = *store_.at(id).intent;
            const LspId other = id == halves.front() ? halves.back() : halves.front();
            intent.partner = other != id ? std::optional(other) : std::nullopt;
            intent.control.delegate = delegates;
            to_review_.insert(id);
        }
        if (halves.empty()) {
            pairs_.erase(group);
        }
    }
}

}  // namespace braid::router
