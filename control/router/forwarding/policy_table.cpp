#include "control/router/forwarding/policy_table.hpp"

#include <algorithm>
#include <stdexcept>

#include <fmt/core.h>

namespace braid::router {
namespace {

using model::Refusal;

// What one catch_up() may do, counted in looks at a candidate that turns out to be unaffected.
constexpr int kSliceOfASweep = 8192;
constexpr int kCostOfTheAffected = 128;

config::PolicyReference key_of_constituent(const model::CandidatePath& parent, std::size_t path) {
    return config::ColorAndEndpoint{*parent.paths[path].color, parent.endpoint};
}

}  // namespace

std::optional<Refusal> PolicyTable::install(LspId id, model::CandidatePath&& path) {
    const Candidate* present = find(id);
    const model::CandidatePath old = present != nullptr ? present->model() : model::CandidatePath{};
    if (auto refusal = admit(id, old, path)) {
        return refusal;
    }
    groups_.share_tunnel_id({.id = id}, path);
    replace(id, old, path);
    return std::nullopt;
}

void PolicyTable::install_admitted(LspId id, const model::CandidatePath& path) {
    const Candidate* present = find(id);
    if (around_.handover) {
        arrivals_.insert(id);
    }
    replace(id, present != nullptr ? present->model() : model::CandidatePath{}, path);
}

void PolicyTable::hand_over_sids() {
    for (const LspId id : arrivals_) {
        const Candidate& candidate = at(id);
        if (const auto sid = candidate.traits().binding_sid; sid && candidate.policy() != nullptr) {
            candidate.policy()->claim(*sid);
            around_.handover->emplace(candidate.policy(), *sid);
        }
    }
}

void PolicyTable::end_handover() {
    const auto noted = std::exchange(around_.handover, std::nullopt);
    for (const auto& [policy, sid] : *noted) {
        policy->publish_sid(sid);
    }
    arrivals_.clear();
    for (const Key& key : std::exchange(passed_on_, {})) {
        if (Steering* steering = find_steering(key)) {
            aim(*steering);
        }
    }
}

void PolicyTable::renew(const std::function<bool(const model::CandidatePath&)>& is_affected) {
    for (auto id = candidates_.next(0); id; id = candidates_.next(*id)) {
        if (const model::CandidatePath path = at(*id).model(); is_affected(path)) {
            place(*id, path, path);
        }
    }
}

void PolicyTable::replace(LspId id, const model::CandidatePath& old,
                          const model::CandidatePath& path) {
    const Candidate* left = partner_of(id, old);
    const Candidate* joined = partner_of(id, path);
    place(id, old, path);
    renew_probes(left);
    renew_probes(joined);
}

void PolicyTable::place(LspId id, const model::CandidatePath& old,
                        const model::CandidatePath& path) {
    const Candidate* partner = partner_of(id, path);
    const Entry* entry = candidates_.find(id);
    Candidate& candidate =
        entry != nullptr ? *entry->candidate
                         : *candidates_.insert(id, {std::make_unique<Candidate>(id)}).candidate;
    const Steerings steerings = path.is_reverse() ? Steerings{} : steerings_matching(path);
    const Ties old_ties = entry != nullptr ? unlink(candidate, old, steerings) : Ties{};
    const auto old_paths =
        candidate.update(old, path, partner, around_.next_hops, around_.tables.counters);
    std::ranges::transform(references_to(path), candidates_.find(id)->reference_hashes.begin(),
                           hash_of);
    // The new first, so that traffic which follows the candidate elsewhere finds its place ready.
    link(candidate, path, steerings);
    tidy(old_ties);
    update_status(candidate);
    for (const Candidate::PathState& gone : old_paths) {
        if (gone.counter != tables::kNoCounter) {
            around_.tables.counters.release(gone.counter);
        }
    }
}

const Candidate* PolicyTable::partner_of(LspId id, const model::CandidatePath& path) const {
    const auto& groups = groups_.all();
    const auto group = path.bidirectional ? groups.find(path.bidirectional->group) : groups.end();
    if (group != groups.end()) {
        for (const auto& [member, role] : group->second) {
            if (member.id != id) {
                return find(member.id);
            }
        }
    }
    return nullptr;
}

// After a change to its partner, over which their answers return.
void PolicyTable::renew_probes(const Candidate* candidate) {
    const auto is_probed = [](const Candidate::PathState& path) { return path.watch != nullptr; };
    if (candidate != nullptr && std::ranges::any_of(candidate->paths(), is_probed)) {
        const model::CandidatePath path = candidate->model();
        place(candidate->id(), path, path);
    }
}

void PolicyTable::remove(LspId id) {
    const Entry* entry = candidates_.find(id);
    if (entry == nullptr) {
        return;
    }
    Candidate& candidate = *entry->candidate;
    const model::CandidatePath path = candidate.model();
    const Candidate* partner = partner_of(id, path);
    // A burst that has found a composite is yet to read its constituent.
    if (std::exchange(has_removed_composite_, path.is_composite()) && !path.is_composite()) {
        around_.tables.reclaimer.await_workers();
    }
    tidy(unlink(candidate, path, {}));
    for (const Candidate::PathState& state : candidate.paths()) {
        around_.tables.counters.release(state.counter);
    }
    candidates_.extract(id);
    renew_probes(partner);
}

void PolicyTable::note_liveness(NeighborFilter changed) {
    sweep_.neighbors |= changed;
    sweep_.again |= sweep_.done_to != 0 ? changed : 0;
}

void PolicyTable::catch_up() {
    for (int budget = kSliceOfASweep; budget > 0 && is_behind(); --budget) {
        const std::optional<LspId> id = candidates_.next(sweep_.done_to);
        if (!id) {
            sweep_ = {.neighbors = sweep_.again};
            continue;
        }
        sweep_.done_to = *id;
        if (const Entry& entry = *candidates_.find(*id);
            (entry.interests & sweep_.neighbors) != 0) {
            if (Policy* policy = entry.candidate->policy();
                policy != nullptr && policy->is_stale()) {
                settle(*policy, nullptr);  // its parents have their own turns in the sweep
            }
            update_status(*entry.candidate);
            budget -= kCostOfTheAffected;
        }
    }
}

const Candidate* PolicyTable::find(LspId id) const {
    const Entry* entry = candidates_.find(id);
    return entry != nullptr ? entry->candidate.get() : nullptr;
}

const Candidate& PolicyTable::at(LspId id) const {
    if (const Candidate* candidate = find(id)) {
        return *candidate;
    }
    throw std::out_of_range(fmt::format("no candidate path has the ID {}", id));
}

std::vector<const Candidate*> PolicyTable::candidates() const {
    std::vector<const Candidate*> all;
    for (auto id = candidates_.next(0); id; id = candidates_.next(*id)) {
        all.push_back(find(*id));
    }
    return all;
}

std::vector<LspId> PolicyTable::ids() const {
    std::vector<LspId> all;
    all.reserve(candidates_.size());
    for (auto id = candidates_.next(0); id; id = candidates_.next(*id)) {
        all.push_back(*id);
    }
    return all;
}

std::vector<LspId> PolicyTable::named(const std::string& name) const {
    const auto hash = static_cast<std::uint32_t>(hash_of(name));
    std::vector<LspId> found = ids();
    std::erase_if(found, [&](LspId id) {
        if (std::ranges::count(candidates_.find(id)->reference_hashes, hash) == 0) {
            return true;
        }
        const model::CandidatePath path = at(id).model();
        return path.name != name && path.policy_name != name;
    });
    return found;
}

Policy* PolicyTable::look_up(const Key& key) const {
    const auto* found =
        policies_.find(hash_of(key), [&key](const auto& each) { return each->key() == key; });
    return found != nullptr ? found->get() : nullptr;
}

const Policy* PolicyTable::bound_to(model::Label binding_sid) const {
    const Candidate* holder = holder_of(binding_sid, {});
    return holder != nullptr && holder->policy()->binding_sid() == binding_sid ? holder->policy()
                                                                               : nullptr;
}

std::vector<model::Label> PolicyTable::asked_binding_sids() const {
    std::vector<model::Label> sids;
    for (const auto& [sid, id] : binding_sids_) {
        if (sids.empty() || sids.back() != sid) {
            sids.push_back(sid);
        }
    }
    return sids;
}

const Candidate* PolicyTable::holder_of(model::Label binding_sid,
                                        const std::set<LspId>& excepted) const {
    for (auto holder = binding_sids_.lower_bound({binding_sid, 0});
         holder != binding_sids_.end() && holder->first == binding_sid; ++holder) {
        if (!excepted.contains(holder->second)) {
            return find(holder->second);
        }
    }
    return nullptr;
}

Policy& PolicyTable::policy_at(const Key& key) {
    if (Policy* found = look_up(key)) {
        return *found;
    }
    auto fresh = std::make_unique<Policy>(key, around_);
    Policy& policy = *fresh;
    policies_.insert(hash_of(key), std::move(fresh));
    return policy;
}

void PolicyTable::link(Candidate& candidate, const model::CandidatePath& path,
                       const Steerings& steerings) {
    const LspId id = candidate.id();
    groups_.update({.id = id}, path);
    if (path.is_reverse()) {
        return;
    }
    if (path.binding_sid) {
        binding_sids_.emplace(*path.binding_sid, id);
    }
    for (const model::Flowspec& flowspec : path.flowspecs) {
        flowspecs_.emplace(flowspec.destination, id);
    }
    for (std::size_t i = 0; path.is_composite() && i < path.paths.size(); ++i) {
        candidate.attach(i, policy_at(key_of_constituent(path, i)).add_parent(candidate));
    }
    Policy& policy = policy_at(policy_key_of(path));
    policy.add(candidate, path);
    settle_with_parents(policy, &candidate);
    match(id, steerings);
}

PolicyTable::Ties PolicyTable::unlink(Candidate& candidate, const model::CandidatePath& path,
                                      const Steerings& kept) {
    const LspId id = candidate.id();
    groups_.remove({.id = id});
    if (path.is_reverse()) {
        return {};
    }
    if (path.binding_sid) {
        binding_sids_.erase({*path.binding_sid, id});
    }
    for (const model::Flowspec& flowspec : path.flowspecs) {
        flowspecs_.erase({flowspec.destination, id});
    }
    Ties ties{steerings_matching(path), {candidate.policy()}};
    candidate.policy()->remove(candidate, path);
    for (std::size_t i = 0; path.is_composite() && i < path.paths.size(); ++i) {
        Policy& constituent = policy_at(key_of_constituent(path, i));
        if (std::ranges::count(ties.policies, &constituent) == 0) {
            ties.policies.push_back(&constituent);
            constituent.remove_parent(candidate);
        }
    }
    for (Steering* steering : ties.steerings) {
        if (std::ranges::count(kept, steering) == 0) {
            steering->matches.erase(std::ranges::lower_bound(steering->matches, id));
        }
    }
    return ties;
}

void PolicyTable::tidy(const Ties& ties) {
    for (Steering* steering : ties.steerings) {
        aim(*steering);
    }
    for (Policy* policy : ties.policies) {
        settle_with_parents(*policy, nullptr);
        if (policy->is_unused()) {
            retire(*policy);
        }
    }
}

void PolicyTable::retire(Policy& policy) {
    while (around_.handover && around_.handover->contains(&policy)) {
        policy.publish_sid(around_.handover->extract(&policy).mapped());
    }
    policy.release_targets();
    policies_.erase(hash_of(policy.key()),
                    [&policy](const auto& each) { return each.get() == &policy; });
}

bool PolicyTable::settle(Policy& policy, const Candidate* touched) {
    Candidate* was_active = policy.active();
    const bool parents_are_affected = policy.settle(touched);
    for (Candidate* candidate : {was_active, policy.active()}) {
        if (candidate != nullptr && candidate != touched && was_active != policy.active()) {
            update_status(*candidate);
        }
    }
    return parents_are_affected;
}

void PolicyTable::settle_with_parents(Policy& policy, const Candidate* touched) {
    if (!settle(policy, touched)) {
        return;
    }
    // This ends after one step: a composite has no say in what its own policy's parents see.
    for (Candidate* parent : policy.parents()) {
        settle_with_parents(*parent->policy(), nullptr);
        update_status(*parent);
    }
}

void PolicyTable::update_status(Candidate& candidate) {
    const bool is_active =
        candidate.policy() != nullptr && candidate.policy()->active() == &candidate;
    if (candidate.update_status(around_.next_hops, is_active)) {
        changed_.insert(candidate.id());
    }
    candidates_.find(candidate.id())->interests = candidate.interests(around_.next_hops);
}

}  // namespace braid::router
