// The part of PolicyTable that keeps each route's target aimed at the policy that it names.

#include <algorithm>
#include <tuple>

#include "control/router/forwarding/policy_table.hpp"

namespace braid::router {
namespace {

auto find_use(Policy::RouteTargets& targets, Payload payload, const Via& via) {
    return std::ranges::lower_bound(
        targets, std::tuple<const Payload&, const Via&>(payload, via), {},
        [](const Policy::RouteTarget& each) { return std::tie(each.payload, each.via); });
}

}  // namespace

tables::TargetId PolicyTable::steer(const Key& policy, Payload payload, const Via& via) {
    Steering* steering = find_steering(policy);
    if (steering == nullptr) {
        auto fresh = std::make_unique<Steering>();
        steering = fresh.get();
        steering->key = policy;
        steerings_.insert(hash_of(policy), std::move(fresh));
        if (candidates_.size() > 0) {
            unmatched_.push_back(hash_of(policy));
        }
    }
    auto target = find_use(steering->targets, payload, via);
    if (target == steering->targets.end() || target->payload != payload || target->via != via) {
        target =
            steering->targets.insert(target, {payload, around_.tables.targets.allocate(), via});
        Policy::publish(*target, steering->into, around_);
    }
    ++target->uses;
    return target->id;
}

const Policy* PolicyTable::steered_into(const Key& reference) const {
    const Steering* steering = find_steering(reference);
    return steering != nullptr ? steering->into : nullptr;
}

void PolicyTable::match_steerings() {
    std::ranges::sort(unmatched_);
    const auto is_unmatched = [this](std::uint32_t hash) {
        return std::ranges::binary_search(unmatched_, hash);
    };
    for (auto id = candidates_.next(0); id && !unmatched_.empty(); id = candidates_.next(*id)) {
        const Entry& entry = *candidates_.find(*id);
        if (std::ranges::any_of(entry.reference_hashes, is_unmatched) &&
            !entry.candidate->traits().is_reverse) {
            match(*id, steerings_matching(entry.candidate->model()));
        }
    }
    unmatched_ = {};
}

void PolicyTable::unsteer(const Key& policy, Payload payload, const Via& via) {
    Steering& steering = *find_steering(policy);
    const auto target = find_use(steering.targets, payload, via);
    if (--target->uses == 0) {
        around_.tables.targets.release(target->id);
        steering.targets.erase(target);
    }
    if (steering.targets.empty()) {
        if (steering.into != nullptr) {
            steering.into->remove_routes(steering.targets);
        }
        steerings_.erase(hash_of(policy),
                         [&steering](const auto& each) { return each.get() == &steering; });
    }
}

PolicyTable::Steering* PolicyTable::find_steering(const Key& key) const {
    const auto* found =
        steerings_.find(hash_of(key), [&key](const auto& each) { return each->key == key; });
    return found != nullptr ? found->get() : nullptr;
}

PolicyTable::Steerings PolicyTable::steerings_matching(const model::CandidatePath& path) const {
    Steerings matching;
    for (const Key& reference : references_to(path)) {
        if (Steering* found = find_steering(reference);
            found != nullptr && std::ranges::count(matching, found) == 0) {
            matching.push_back(found);
        }
    }
    return matching;
}

void PolicyTable::match(LspId id, const Steerings& steerings) {
    for (Steering* steering : steerings) {
        if (const auto next = std::ranges::lower_bound(steering->matches, id);
            next == steering->matches.end() || *next != id) {
            steering->matches.insert(next, id);
        }
        aim(*steering);
    }
}

void PolicyTable::aim(Steering& steering) {
    const auto& matches = steering.matches;
    auto match = matches.begin();
    // The leaving holder of a name may be down, or the arriving one.
    const auto is_up = [this](LspId id) { return at(id).policy()->active() != nullptr; };
    if (around_.handover && !matches.empty() && !is_up(*match)) {
        const auto heir = std::ranges::find_if(
            matches, [&](LspId id) { return arrivals_.contains(id) && is_up(id); });
        if (heir != matches.end()) {
            match = heir;
            passed_on_.push_back(steering.key);
        }
    }
    Policy* into = matches.empty() ? nullptr : at(*match).policy();
    if (into == steering.into) {
        return;
    }
    if (steering.into != nullptr) {
        steering.into->remove_routes(steering.targets);
    }
    if (into != nullptr) {
        into->add_routes(steering.targets);
    }
    steering.into = into;
    for (const Policy::RouteTarget& target : steering.targets) {
        Policy::publish(target, into, around_);
    }
}

}  // namespace braid::router
