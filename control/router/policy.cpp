#include "control/router/policy.hpp"

#include <utility>

namespace braid::router {

using Among = Choice::Among;

void Policy::add(Candidate& candidate) {
    candidates_.insert(&candidate);
    for (const model::Flowspec& flowspec : candidate.model().flowspecs) {
        flowspecs_.emplace(flowspec.destination, flowspec.as_route);
    }
}

void Policy::remove(Candidate& candidate) {
    candidates_.erase(&candidate);
    for (const model::Flowspec& flowspec : candidate.model().flowspecs) {
        flowspecs_.extract({flowspec.destination, flowspec.as_route});
    }
}

bool Policy::settle(const Candidate* touched) {
    const bool changed = choice_.update(candidates_, Among::all, around_.next_hops, touched);
    // Its targets outlive the last parent, so they are kept true for the next.
    const bool plain_changed =
        as_constituent_.targets.front() != tables::kNoRoute &&
        plain_choice_.update(candidates_, Among::plain, around_.next_hops, touched);
    for (const auto& [use, target] : targets_) {
        if (use.first == Among::all ? changed : plain_changed) {
            publish_own_target(use.first, use.second, target);
        }
    }
    if (changed) {
        for (const RouteTargets* targets : routes_) {
            publish(*targets, this, around_);
        }
    }
    bind();
    steer_flowspecs();
    const tables::Liveness liveness = plain_choice_.liveness();
    return std::exchange(as_constituent_.liveness, liveness) != liveness;
}

void Policy::publish(const RouteTargets& targets, const Policy* policy,
                     const Surroundings& around) {
    for (const auto& [use, target] : targets) {
        const auto& [payload, via] = use;
        std::vector<tables::PathSetSpec> chain;
        if (policy != nullptr) {
            chain = policy->choice_.compile(around.next_hops, payload);
        }
        if (!via.empty()) {
            chain.push_back(tables::PathSetSpec::of({.next_hops = via}));
        }
        around.tables.targets.publish(target, chain);
    }
}

const Constituent& Policy::add_parent(Candidate& parent) {
    parents_.insert(&parent);
    if (as_constituent_.targets.front() == tables::kNoRoute) {
        plain_choice_.update(candidates_, Among::plain, around_.next_hops, nullptr);
        as_constituent_.liveness = plain_choice_.liveness();
        for (const Payload payload : {Payload::ipv4, Payload::ipv6, Payload::labelled}) {
            as_constituent_.targets[std::size_t(payload)] = target_for(Among::plain, payload);
        }
    }
    return as_constituent_;
}

void Policy::release_targets() {
    for (const auto& [use, target] : std::exchange(targets_, {})) {
        around_.tables.targets.release(target);
    }
}

tables::TargetId Policy::target_for(Among among, Payload payload) {
    const auto [entry, is_new] = targets_.try_emplace({among, payload});
    if (is_new) {
        entry->second = around_.tables.targets.allocate();
        publish_own_target(among, payload, entry->second);
    }
    return entry->second;
}

void Policy::publish_own_target(Among among, Payload payload, tables::TargetId target) {
    const Choice& choice = among == Among::all ? choice_ : plain_choice_;
    around_.tables.targets.publish(target, choice.compile(around_.next_hops, payload));
}

void Policy::bind() {
    const std::optional<model::Label> old_sid = std::exchange(binding_sid_, choice_.binding_sid());
    if (old_sid == binding_sid_) {
        return;
    }
    tables::LabelTable& labels = around_.tables.labels;
    const tables::TargetId target = target_for(Among::all, Payload::labelled);
    if (binding_sid_) {
        labels.set(*binding_sid_, tables::LabelEntry::pop(target, true));
    }
    // The old SID may have followed its candidate to another policy already.
    if (old_sid && labels.find(*old_sid).target() == target) {
        labels.set(*old_sid, {});
    }
}

// While the policy is down its prefixes are left to the ordinary routes (RFC 9256 section 8.1).
void Policy::steer_flowspecs() {
    std::map<model::Prefix, bool> wanted;
    if (choice_.active() != nullptr) {
        wanted.insert(flowspecs_.begin(), flowspecs_.end());
    }
    if (is_held(choice_.liveness())) {
        std::erase_if(wanted, [this](const auto& flowspec) {
            return !steered_.contains(flowspec.first) && around_.routes.forwards(flowspec.first);
        });
    }
    const auto target_of = [this](const model::Prefix& prefix) {
        return target_for(Among::all, payload_of(prefix.address));
    };
    for (const auto& [prefix, as_route] : wanted) {
        if (const auto old = steered_.extract(prefix); old.empty() || old.mapped() != as_route) {
            around_.routes.steer(prefix, target_of(prefix), as_route);
        }
    }
    for (const auto& [prefix, as_route] : steered_) {
        around_.routes.withdraw(prefix, target_of(prefix));
    }
    steered_ = std::move(wanted);
}

}  // namespace braid::router
