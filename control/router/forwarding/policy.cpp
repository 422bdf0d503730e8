#include "control/router/forwarding/policy.hpp"

#include <algorithm>
#include <utility>

namespace braid::router {

using Among = Choice::Among;

static_assert(tables::kNoRoute == 0, "a target that is yet to be made");

void Policy::add(Candidate& candidate, const model::CandidatePath& path) {
    candidates_.insert(candidate);
    candidate.set_policy(this);
    if (!flowspecs_ && !path.flowspecs.empty()) {
        flowspecs_ = std::make_unique<Flowspecs>();
    }
    for (const model::Flowspec& flowspec : path.flowspecs) {
        flowspecs_->asked.emplace(flowspec.destination, flowspec.as_route);
    }
}

void Policy::remove(Candidate& candidate, const model::CandidatePath& path) {
    candidates_.erase(candidates_.iterator_to(candidate));
    candidate.set_policy(nullptr);
    for (const model::Flowspec& flowspec : path.flowspecs) {
        flowspecs_->asked.extract({flowspec.destination, flowspec.as_route});
    }
}

bool Policy::settle(const Candidate* touched) {
    if (is_stale()) {
        refresh_constituents();
        epoch_ = around_.next_hops.epoch();
    }
    if (choice_.update(candidates_, Among::all, around_.next_hops, touched)) {
        publish_own_targets(Among::all);
        for (const RouteTargets* targets : routes_) {
            for (const RouteTarget& target : *targets) {
                publish(target, this, around_);
            }
        }
    }
    bind();
    if (flowspecs_) {
        steer_flowspecs();
    }
    return nesting_ && settle_as_constituent(touched);
}

void Policy::refresh_constituents() {
    for (const Candidate& candidate : candidates_) {
        if (candidate.traits().is_composite) {
            for (const Candidate::PathState& path : candidate.paths()) {
                path.constituent->policy->refresh_as_constituent();
            }
        }
    }
}

// No parent need be told: none has looked since liveness changed, so the sweep has yet to reach
// them all.
void Policy::refresh_as_constituent() {
    if (nesting_->epoch != around_.next_hops.epoch()) {
        settle_as_constituent(nullptr);
    }
}

bool Policy::settle_as_constituent(const Candidate* touched) {
    nesting_->epoch = around_.next_hops.epoch();
    if (nesting_->choice.update(candidates_, Among::plain, around_.next_hops, touched)) {
        publish_own_targets(Among::plain);
    }
    const tables::Liveness liveness = nesting_->choice.liveness();
    return std::exchange(nesting_->constituent.liveness, liveness) != liveness;
}

void Policy::publish(const RouteTarget& target, const Policy* policy, const Surroundings& around) {
    std::vector<tables::PathSetSpec> chain;
    if (policy != nullptr) {
        chain = policy->choice_.compile(around.next_hops, target.payload);
    }
    if (!target.via.empty()) {
        chain.push_back(tables::PathSetSpec::of({.next_hops = target.via}));
    }
    around.tables.targets.publish(target.id, chain);
}

void Policy::remove_routes(const RouteTargets& targets) {
    routes_.erase(std::ranges::find(routes_, &targets));
}

const Constituent& Policy::add_parent(Candidate& parent) {
    if (!nesting_) {
        nesting_ = std::make_unique<Nesting>();
        nesting_->constituent.policy = this;
        settle_as_constituent(nullptr);
        for (const Payload payload : kPayloads) {
            nesting_->constituent.targets[std::size_t(payload)] = target_for(Among::plain, payload);
        }
    }
    refresh_as_constituent();
    nesting_->parents.insert(&parent);
    return nesting_->constituent;
}

void Policy::release_targets() {
    for (const auto& by_payload : std::exchange(targets_, {})) {
        for (const tables::TargetId target : by_payload) {
            if (target != tables::kNoRoute) {
                around_.tables.targets.release(target);
            }
        }
    }
}

tables::TargetId Policy::target_for(Among among, Payload payload) {
    tables::TargetId& target = targets_[std::size_t(among)][std::size_t(payload)];
    if (target == tables::kNoRoute) {
        target = around_.tables.targets.allocate();
        publish_own_target(among, payload);
    }
    return target;
}

void Policy::publish_own_targets(Among among) {
    for (const Payload payload : kPayloads) {
        publish_own_target(among, payload);
    }
}

void Policy::publish_own_target(Among among, Payload payload) {
    const tables::TargetId target = targets_[std::size_t(among)][std::size_t(payload)];
    if (target != tables::kNoRoute) {
        const Choice& choice = among == Among::all ? choice_ : nesting_->choice;
        around_.tables.targets.publish(target, choice.compile(around_.next_hops, payload));
    }
}

void Policy::bind() {
    const std::optional<model::Label> old_sid = std::exchange(binding_sid_, choice_.binding_sid());
    if (old_sid == binding_sid_) {
        return;
    }
    for (const auto sid : {binding_sid_, old_sid}) {
        if (sid && around_.handover) {
            around_.handover->emplace(this, *sid);
        } else if (sid) {
            publish_sid(*sid);
        }
    }
}

void Policy::claim(model::Label sid) {
    around_.tables.labels.set(
        sid, tables::LabelEntry::pop(target_for(Among::all, Payload::labelled), true));
}

// One that it has given up may have gone to another holder already.
void Policy::publish_sid(model::Label sid) {
    const tables::LabelEntry entry = around_.tables.labels.find(sid);
    if (sid == binding_sid_) {
        claim(sid);
    } else if (entry.action() == tables::LabelAction::pop &&
               entry.target() == target_for(Among::all, Payload::labelled)) {
        around_.tables.labels.set(sid, {});
    }
}

// While the policy is down its prefixes are left to the ordinary routes (RFC 9256 section 8.1).
void Policy::steer_flowspecs() {
    std::pmr::map<model::Prefix, bool>& steered = flowspecs_->steered;
    std::pmr::map<model::Prefix, bool> wanted(steered.get_allocator());
    if (choice_.active() != nullptr) {
        wanted.insert(flowspecs_->asked.begin(), flowspecs_->asked.end());
    }
    if (is_held(choice_.liveness())) {
        std::erase_if(wanted, [&](const auto& flowspec) {
            return !steered.contains(flowspec.first) && around_.routes.forwards(flowspec.first);
        });
    }
    const auto target_of = [this](const model::Prefix& prefix) {
        return target_for(Among::all, payload_of(prefix.address));
    };
    for (const auto& [prefix, as_route] : wanted) {
        if (const auto old = steered.extract(prefix); old.empty() || old.mapped() != as_route) {
            around_.routes.steer(prefix, target_of(prefix), as_route);
        }
    }
    for (const auto& [prefix, as_route] : steered) {
        around_.routes.withdraw(prefix, target_of(prefix));
    }
    steered = std::move(wanted);
}

}  // namespace braid::router
