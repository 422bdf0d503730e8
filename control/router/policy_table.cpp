#include "control/router/policy_table.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/core.h>

namespace braid::router {
namespace {

using Cause = model::Refusal::Cause;

config::PolicyReference key_of(const model::CandidatePath& path) {
    if (path.color) {
        return config::ColorAndEndpoint{*path.color, path.endpoint};
    }
    return path.name;
}

}  // namespace

tables::TargetId PolicyTable::steer(const config::PolicyReference& policy, const Via& via) {
    Steering& steering = steerings_[policy];
    const auto [target, is_new] = steering.targets.try_emplace(via);
    if (is_new) {
        target->second = tables_.targets.allocate();
        publish(steering);
    }
    return target->second;
}

std::optional<model::Refusal> PolicyTable::install(LspId id, model::CandidatePath path) {
    if (auto refusal = admit(id, path)) {
        return refusal;
    }
    const auto [entry, is_new] = candidates_.try_emplace(id, id);
    Candidate& candidate = entry->second;
    const config::PolicyReference key = key_of(path);
    const config::PolicyReference old_key = is_new ? key : key_of(candidate.model());
    std::vector<Steering*> old_steerings;
    if (!is_new) {
        old_steerings = steerings_matching(candidate.model());
        unlink(candidate);
    }
    const auto spent_counters = candidate.update(std::move(path), next_hops_, tables_.counters);
    link(candidate);

    // The new policy first, so that traffic which follows the candidate there finds it ready.
    Steered& steered = policies_.at(key);
    settle(steered, &candidate);
    update_status(candidate, steered.policy);
    for (const auto& steerings : {steerings_matching(candidate.model()), old_steerings}) {
        std::ranges::for_each(steerings, [this](Steering* steering) { aim(*steering); });
    }
    if (old_key != key) {
        settle_or_erase(old_key);
    }
    for (const tables::CounterId counter : spent_counters) {
        tables_.counters.release(counter);
    }
    return std::nullopt;
}

void PolicyTable::remove(LspId id) {
    const auto entry = candidates_.find(id);
    if (entry == candidates_.end()) {
        return;
    }
    Candidate& candidate = entry->second;
    unlink(candidate);
    for (Steering* steering : steerings_matching(candidate.model())) {
        aim(*steering);
    }
    settle_or_erase(key_of(candidate.model()));
    for (const Candidate::PathState& path : candidate.paths()) {
        tables_.counters.release(path.counter);
    }
    candidates_.erase(entry);
}

void PolicyTable::follow_liveness() {
    for (auto& [key, steered] : policies_) {
        settle(steered, nullptr);
        for (Candidate* candidate : steered.policy.candidates()) {
            update_status(*candidate, steered.policy);
        }
    }
}

std::map<model::Label, config::PolicyReference> PolicyTable::bindings() const {
    std::map<model::Label, config::PolicyReference> bound;
    for (const auto& [key, steered] : policies_) {
        if (steered.binding_sid) {
            bound.emplace(*steered.binding_sid, key);
        }
    }
    return bound;
}

std::optional<model::Refusal> PolicyTable::admit(LspId id, const model::CandidatePath& path) const {
    if (auto refusal = model::validate(path)) {
        return refusal;
    }
    if (candidates_.size() >= kMaxCandidates && !candidates_.contains(id)) {
        return model::Refusal{
            Cause::table_full,
            fmt::format("the limit of {} candidate paths has been reached", kMaxCandidates)};
    }
    if (tables_.counters.available() < path.paths.size()) {
        return model::Refusal{Cause::table_full, "no path counters are left"};
    }
    if (!path.binding_sid) {
        return std::nullopt;
    }

    // Whoever holds a binding SID is in one policy, so one other holder speaks for all.
    const model::Label sid = *path.binding_sid;
    auto holder = binding_sids_.lower_bound({sid, 0});
    const auto holds = [&] { return holder != binding_sids_.end() && holder->first == sid; };
    if (!holds() && tables_.labels.find(sid).action() != tables::LabelAction::unknown) {
        return model::Refusal{Cause::binding_sid_in_use,
                              fmt::format("binding SID {} is a configured label or BIFT-id", sid)};
    }
    if (holds() && holder->second == id) {
        ++holder;
    }
    if (holds() && key_of(candidates_.at(holder->second).model()) != key_of(path)) {
        return model::Refusal{Cause::binding_sid_in_use,
                              fmt::format("binding SID {} belongs to another policy", sid)};
    }
    return std::nullopt;
}

// A route may give the color and endpoint, or the name of the policy or of any candidate in it.
std::vector<PolicyTable::Steering*> PolicyTable::steerings_matching(
    const model::CandidatePath& path) {
    std::vector<Steering*> matching;
    for (const config::PolicyReference& reference :
         std::array<config::PolicyReference, 3>{key_of(path), path.name, path.policy_name}) {
        if (const auto found = steerings_.find(reference); found != steerings_.end()) {
            matching.push_back(&found->second);
        }
    }
    return matching;
}

void PolicyTable::link(Candidate& candidate) {
    policies_[key_of(candidate.model())].policy.add(candidate);
    for (Steering* steering : steerings_matching(candidate.model())) {
        steering->matches.insert(candidate.id());
    }
    if (const auto sid = candidate.model().binding_sid) {
        binding_sids_.emplace(*sid, candidate.id());
    }
}

void PolicyTable::unlink(Candidate& candidate) {
    policies_.at(key_of(candidate.model())).policy.remove(candidate);
    for (Steering* steering : steerings_matching(candidate.model())) {
        steering->matches.erase(candidate.id());
    }
    if (const auto sid = candidate.model().binding_sid) {
        binding_sids_.erase({*sid, candidate.id()});
    }
}

void PolicyTable::aim(Steering& steering) {
    Steered* into = steering.matches.empty()
                        ? nullptr
                        : &policies_.at(key_of(candidates_.at(*steering.matches.begin()).model()));
    if (into == steering.into) {
        return;
    }
    if (steering.into != nullptr) {
        std::erase(steering.into->steerings, &steering);
    }
    if (into != nullptr) {
        into->steerings.push_back(&steering);
    }
    steering.into = into;
    publish(steering);
}

void PolicyTable::settle(Steered& steered, const Candidate* touched) {
    Candidate* was_active = steered.policy.active();
    const bool paths_changed = steered.policy.select(next_hops_, touched);
    if (paths_changed) {
        for (const Steering* steering : steered.steerings) {
            publish(*steering);
        }
    }
    bind(steered, paths_changed);
    for (Candidate* candidate : {was_active, steered.policy.active()}) {
        if (candidate != nullptr && was_active != steered.policy.active()) {
            update_status(*candidate, steered.policy);
        }
    }
}

void PolicyTable::settle_or_erase(const config::PolicyReference& key) {
    const auto found = policies_.find(key);
    settle(found->second, nullptr);
    if (found->second.policy.candidates().empty()) {
        policies_.erase(found);
    }
}

void PolicyTable::publish(const Steering& steering) {
    std::vector<tables::PathSetSpec> chain;
    if (steering.into != nullptr) {
        chain = steering.into->policy.compile(next_hops_);
    }
    const std::size_t own_sets = chain.size();
    for (const auto& [via, target] : steering.targets) {
        chain.resize(own_sets);
        if (!via.empty()) {
            chain.push_back(tables::PathSetSpec::of({.next_hops = via}));
        }
        tables_.targets.publish(target, chain);
    }
}

void PolicyTable::bind(Steered& steered, bool paths_changed) {
    const std::optional<model::Label> sid = steered.policy.binding_sid();
    const std::optional<model::Label> old_sid = std::exchange(steered.binding_sid, sid);
    if (sid && !old_sid) {
        steered.binding_target = tables_.targets.allocate();
    }
    const tables::TargetId target = steered.binding_target;
    if (sid && (paths_changed || !old_sid)) {
        tables_.targets.publish(target, steered.policy.compile(next_hops_));
    }
    if (sid) {
        tables_.labels.set(*sid, tables::LabelEntry::pop(target, true));
    }
    // The old SID may have followed its candidate to another policy already.
    if (old_sid && old_sid != sid && tables_.labels.find(*old_sid).target() == target) {
        tables_.labels.set(*old_sid, {});
    }
    if (old_sid && !sid) {
        tables_.targets.release(target);
    }
}

void PolicyTable::update_status(Candidate& candidate, const Policy& policy) {
    if (candidate.update_status(next_hops_, policy.active() == &candidate)) {
        changed_.insert(candidate.id());
    }
}

}  // namespace braid::router
