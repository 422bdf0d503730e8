#include "control/pce/intents/policies.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "control/pce/sessions/demands.hpp"
#include "control/pce/sessions/peer.hpp"
#include "control/pce/sessions/route_paths.hpp"
#include "control/pce/state/digest.hpp"

namespace braid::pce {
namespace {

using config::Directions;
using model::BidirectionalType;
using model::CandidatePath;
using model::Setup;

bool is_pair(const config::PolicyEntry& entry) {
    return entry.demand && entry.demand->directions != Directions::one;
}

// Of a policy without `setup`. An end that has no session counts as speaking anything.
Setup common_setup(const Peer* near, const Peer* far) {
    const auto both_speak = [&](pcep::SetupType type) {
        return (near == nullptr || near->capabilities().speaks(type)) &&
               (far == nullptr || far->capabilities().speaks(type));
    };
    if (both_speak(pcep::SetupType::sr_mpls)) {
        return Setup::sr_mpls;
    }
    return both_speak(pcep::SetupType::srv6) && !both_speak(pcep::SetupType::rsvp_te)
               ? Setup::srv6
               : Setup::rsvp_te;
}

bool takes_only_single_sided(const pcep::Capabilities& pcc) {
    return pcc.lists_association(static_cast<std::uint16_t>(BidirectionalType::single_sided)) &&
           !pcc.lists_association(static_cast<std::uint16_t>(BidirectionalType::double_sided));
}

CandidatePath& candidate_of(Wanted& wanted) {
    return std::get<CandidatePath>(wanted.lsp);
}

void drop_opposites(CandidatePath& candidate) {
    for (model::Path& path : candidate.paths) {
        path.opposites.clear();
    }
}

}  // namespace

Policies::Policies(const config::PceConfig& config, Planner& planner, Headends& headends)
    : config_(config), planner_(planner), headends_(headends) {}

BookingKey Policies::booking_of(const LspName& name) const {
    return describe("policy", name.second, headends_[name.first]);
}

PathTask Policies::task_of(const config::PolicyEntry& entry) const {
    const config::PathDemand& demand = *entry.demand;
    const Peer* near = headends_[demand.from].peer;
    const Peer* far = is_pair(entry) ? headends_[demand.to].peer : nullptr;

    // What an end took in its last session it will most likely take in its next.
    const Booking* booking = planner_.find(booking_of(name_of(entry)));
    const auto* last =
        booking != nullptr && booking->goal ? std::get_if<PathTask>(&*booking->goal) : nullptr;
    const bool knows_ends = near != nullptr && (far != nullptr || !is_pair(entry));
    const bool keeps_last =
        !knows_ends && last != nullptr && last->limits.setup() != Setup::sr_mpls;
    const Setup setup =
        entry.setup.value_or(keeps_last ? last->limits.setup() : common_setup(near, far));
    PathTask task = task_for(planner_.network(), demand, setup);
    const auto learn = [&](Limits& limits, const Peer* peer, const Limits* before) {
        if (peer != nullptr) {
            const pcep::Capabilities& pcc = peer->capabilities();
            const ReportedLsp* reported = peer->database().find(entry.candidate.name);
            limits = limits_of(pcc, reported != nullptr ? reported->multipath : pcc.multipath,
                               &peer->headend()->node, setup);
        } else if (before != nullptr) {
            limits.paths = std::min(limits.paths, before->paths);
            limits.labels =
                std::min(limits.labels, before->srv6 == limits.srv6 ? before->labels : SIZE_MAX);
            limits.weights = before->weights;
            limits.backups = before->backups;
        }
    };
    learn(task.limits, near, last != nullptr ? &last->limits : nullptr);
    learn(task.far_limits, far, last != nullptr ? &last->far_limits : nullptr);
    // Where RSVP signals the way back, the headend holds both LSPs.
    if (is_pair(entry) && setup == Setup::rsvp_te && far == nullptr && near != nullptr) {
        task.far_limits = task.limits;
    }
    return task;
}

std::optional<std::string> Policies::conflict(const config::PolicyEntry& entry,
                                              const std::set<LspName>& replaced) const {
    const CandidatePath& candidate = entry.candidate;
    const Headend& headend = headends_[entry.headend];
    if (const Wanted* namesake = headend.find(candidate.name);
        namesake != nullptr && !namesake->is_delegated && !policies_.contains(name_of(entry))) {
        return "its headend has another LSP of that name";
    }
    if (!candidate.binding_sid || !headend.binding_sids.contains(*candidate.binding_sid)) {
        return std::nullopt;
    }
    // The candidates of one policy may share its binding SID (RFC 9256 section 6.1).
    for (const auto& [key, wanted] : headend.wanted) {
        const auto* other = std::get_if<CandidatePath>(&wanted.lsp);
        if (other != nullptr && !replaced.contains({entry.headend, key}) &&
            other->binding_sid == candidate.binding_sid &&
            !(other->color && other->color == candidate.color &&
              other->endpoint == candidate.endpoint)) {
            return fmt::format("{:?} has the binding SID {}", key, *candidate.binding_sid);
        }
    }
    return std::nullopt;
}

void Policies::put(config::PolicyEntry entry) {
    const LspName name = name_of(entry);
    const auto [position, is_new] = policies_.try_emplace(name);
    Policy& policy = position->second;
    if (policy.order == 0) {
        policy.order = ++last_order_;
    }
    if (!is_new) {
        entry.candidate.id = policy.entry.candidate.id;  // a new position is no news to the PCC
    }
    if (is_pair(policy.entry)) {
        by_far_end_.erase({policy.entry.demand->to, name});
        if (!entry.demand || entry.demand->directions != policy.entry.demand->directions) {
            group_ids_.erase(std::exchange(policy.group_id, 0));
        }
    }
    policy.entry = std::move(entry);
    reserved_.erase(name);
    if (is_pair(policy.entry)) {
        by_far_end_.emplace(policy.entry.demand->to, name);
        if (policy.group_id == 0) {
            policy.group_id = take_group_id(policy);
        }
    }
    book(name);
}

void Policies::erase(const LspName& name) {
    const Policy policy = std::move(policies_.extract(name).mapped());
    if (is_pair(policy.entry)) {
        by_far_end_.erase({policy.entry.demand->to, name});
        group_ids_.erase(policy.group_id);
    }
    for (const LspName& lsp : policy.lsps) {
        headends_.withdraw(lsp);
    }
    planner_.cancel(booking_of(name));
}

void Policies::forget_order() {
    for (auto& [name, policy] : policies_) {
        policy.order = 0;
    }
}

void Policies::on_session(NodeIndex node) {
    for (auto at = policies_.lower_bound({node, ""});
         at != policies_.end() && at->first.first == node; ++at) {
        book(at->first);
    }
    for (auto at = by_far_end_.lower_bound({node, {}});
         at != by_far_end_.end() && at->first == node; ++at) {
        book(at->second);
    }
}

void Policies::on_report(const LspName& name) {
    const auto policy = policies_.find(name);
    if (policy != policies_.end() && policy->second.entry.demand &&
        headends_[name.first].peer->database().find(name.second) != nullptr) {
        book(name);
    }
}

void Policies::book(const LspName& name) {
    if (const config::PolicyEntry& entry = policies_.at(name).entry; entry.demand) {
        planner_.book(booking_of(name), task_of(entry), [this, name] { publish(name); });
    } else {
        planner_.cancel(booking_of(name));
    }
    publish(name);
}

void Policies::publish(const LspName& name) {
    Policy& policy = policies_.at(name);
    std::vector<std::pair<LspName, Wanted>> lsps;
    Wanted wanted{.lsp = policy.entry.candidate};
    if (!policy.entry.demand) {
        lsps.emplace_back(name, std::move(wanted));
    } else {
        wanted.booking = booking_of(name);
        const Booking& booking = *planner_.find(wanted.booking);
        wanted.is_ready = booking.is_ready();
        wanted.problem = booking.problem;
        wanted.attributes = with_bandwidth(policy.entry.demand->bandwidth);
        CandidatePath& candidate = candidate_of(wanted);
        candidate.setup = std::get<PathTask>(*booking.goal).limits.setup();
        if (wanted.is_ready) {
            set_paths(candidate, planner_.network(), booking.placement.forward);
        }
        if (is_pair(policy.entry)) {
            publish_pair(policy, std::move(wanted), booking, lsps);
        } else {
            lsps.emplace_back(name, std::move(wanted));
        }
    }
    std::vector<LspName> stale = std::exchange(policy.lsps, {});
    for (auto& [lsp_name, lsp] : lsps) {
        std::erase(stale, lsp_name);
        policy.lsps.push_back(lsp_name);
        headends_.want(lsp_name, std::move(lsp));
    }
    for (const LspName& lsp : stale) {
        headends_.withdraw(lsp);
    }
}

void Policies::publish_pair(Policy& policy, Wanted out, const Booking& booking,
                            std::vector<std::pair<LspName, Wanted>>& lsps) {
    const config::PathDemand& demand = *policy.entry.demand;
    const Network& network = planner_.network();
    CandidatePath& forward = candidate_of(out);
    if (policy.group_id == 0) {
        out.is_ready = false;
        out.problem = "no association ID is free outside `pcep.association-range`";
    }
    const bool is_sr = forward.setup != Setup::rsvp_te;
    const bool single = is_single_sided(policy, forward.setup);
    const model::IpAddress near = address_of(network.node(demand.from), forward.endpoint.family());
    const model::GroupKey group{
        is_sr    ? BidirectionalType::sr
        : single ? BidirectionalType::single_sided
                 : BidirectionalType::double_sided,
        policy.group_id, config_.listen.address.is_unspecified() ? near : config_.listen.address};
    forward.bidirectional = {group, false, demand.directions == Directions::co_routed};
    forward.tunnel = {near, group.id, 1, near};

    Wanted back = out;
    back.runs_backward = true;
    CandidatePath& backward = candidate_of(back);
    backward.endpoint = near;
    backward.binding_sid.reset();
    backward.tunnel = {forward.endpoint, group.id, 2, single ? near : forward.endpoint};
    if (out.is_ready) {
        set_paths(backward, network, booking.placement.reverse);
    }
    if (out.is_ready && is_sr && !single) {
        set_reverse_paths(forward, network, booking.placement.reverse);
        set_reverse_paths(backward, network, booking.placement.forward);
    } else {
        drop_opposites(forward);
        drop_opposites(backward);
    }

    const auto add = [&](const LspName& name, Wanted wanted) {
        candidate_of(wanted).name = name.second;
        lsps.emplace_back(name, std::move(wanted));
    };
    const LspName reverse_name = free_name(policy, demand.from, forward.name + "-reverse");
    out.companion = single ? reverse_name.second : "";
    add(name_of(policy.entry), out);
    if (single) {
        Wanted reverse = back;
        candidate_of(reverse).bidirectional->reverse = true;
        reverse.companion = forward.name;
        add(reverse_name, std::move(reverse));
    }
    // Only RSVP carries the reverse LSP of a single-sided pair to the far end.
    if (!single || is_sr || !network.node(demand.to).rsvp || !network.node(demand.from).rsvp) {
        add(free_name(policy, demand.to, forward.name), std::move(back));
    }
}

bool Policies::is_single_sided(Policy& policy, Setup setup) const {
    const Peer* near = headends_[policy.entry.headend].peer;
    const Peer* far = headends_[policy.entry.demand->to].peer;
    if (near != nullptr || (far != nullptr && !policy.takes_only_single_sided)) {
        policy.takes_only_single_sided =
            takes_only_single_sided((near != nullptr ? near : far)->capabilities());
    }
    return policy.entry.single_sided.value_or(setup == Setup::rsvp_te &&
                                              policy.takes_only_single_sided.value_or(false));
}

LspName Policies::free_name(const Policy& policy, NodeIndex node, std::string name) const {
    // A better name is no reason to make the LSP anew.
    for (const LspName& held : policy.lsps) {
        if (held.first == node && held.second.starts_with(name + "@")) {
            return held;
        }
    }
    const auto is_taken = [&] {
        const LspName lsp{node, name};
        const Wanted* other = headends_[node].find(name);
        return std::ranges::count(policy.lsps, lsp) == 0 &&
               (reserved_.contains(lsp) || (other != nullptr && !other->is_delegated));
    };
    while (is_taken()) {
        name += "@" + headends_[policy.entry.headend].node.name;
    }
    return {node, std::move(name)};
}

// From the policy's name, so that it is the same after a restart. A complete pair cannot change
// its C flag, so with that the group changes too.
std::uint16_t Policies::take_group_id(const Policy& policy) {
    constexpr std::uint32_t kIds = 0xfffe;
    const std::uint64_t start =
        digest_of(booking_of(name_of(policy.entry)),
                  static_cast<std::uint64_t>(policy.entry.demand->directions)) %
        kIds;
    for (std::uint32_t step = 0; step < kIds; ++step) {
        const auto id = static_cast<std::uint16_t>(1 + (start + step) % kIds);
        const auto [first, last] = config_.association_range;
        if ((id < first || id > last) && group_ids_.insert(id).second) {
            return id;
        }
    }
    return 0;
}

}  // namespace braid::pce
