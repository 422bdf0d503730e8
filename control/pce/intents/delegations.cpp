// The half of Delegations that looks at one LSP at a time.

#include "control/pce/intents/delegations.hpp"

#include <utility>

#include <spdlog/spdlog.h>

#include "control/pce/compute/trees/flood.hpp"
#include "control/pce/sessions/peer.hpp"
#include "control/pce/sessions/route_paths.hpp"

namespace braid::pce {

using model::CandidatePath;

namespace {

// What the PCC said of the path that it had, the update would say of another.
pcep::Constraints as_intended(pcep::Constraints constraints) {
    std::erase_if(constraints.metrics, [](const pcep::MetricObject& metric) {
        return metric.computed && !metric.bound;
    });
    return constraints;
}

}  // namespace

Delegations::Delegations(const AddressBook& addresses, const model::Groups& groups,
                         Planner& planner, Headends& headends, Trees& trees)
    : addresses_(addresses),
      groups_(groups),
      planner_(planner),
      headends_(headends),
      trees_(trees) {}

BookingKey Delegations::booking_of(const LspName& name) const {
    const auto record = records_.find(name);
    return record != records_.end() ? record->second.booking : "";
}

// Null for what an entry is in charge of, for what is being removed or handed back, and until the
// PCC has synchronized: only from then on is every change reviewed.
const ReportedLsp* Delegations::own_lsp(const LspName& name) const {
    const Headend& headend = headends_[name.first];
    const ReportedLsp* reported = headend.peer != nullptr && headend.peer->synchronized()
                                      ? headend.peer->database().find(name.second)
                                      : nullptr;
    const Wanted* wanted = headend.find(name.second);
    if (reported == nullptr || (reported->initiated && reported->delegated) ||
        (wanted != nullptr && !wanted->is_delegated)) {
        return nullptr;
    }
    return reported;
}

void Delegations::review(const LspName& name) {
    const auto record = records_.find(name);
    const std::optional<model::GroupKey> old_group =
        record != records_.end() ? record->second.group : std::nullopt;
    const ReportedLsp* reported = own_lsp(name);
    const auto* candidate =
        reported != nullptr ? std::get_if<CandidatePath>(&reported->lsp) : nullptr;
    std::optional<model::GroupKey> group;
    if (reported == nullptr) {
        forget(name);
    } else if (candidate == nullptr) {
        review_tree(name, *reported);
    } else if (candidate->bidirectional) {
        group = candidate->bidirectional->group;
        review_group(*group);
    } else if (const auto alone = member(name)) {
        records_[name].group.reset();
        place(*alone);
    }
    if (old_group && old_group != group) {
        review_group(*old_group);
    }
}

// RFC 8231 section 5.6: what the PCC has not reported again is gone.
void Delegations::on_synchronized(NodeIndex node) {
    for (const auto& [id, reported] : headends_[node].peer->database().lsps()) {
        review({node, reported.key});
    }
    for (const BookingKey& key : std::exchange(retired_[node], {})) {
        if (const Booking* booking = planner_.find(key); booking != nullptr && booking->expires) {
            planner_.cancel(key);
        }
    }
}

void Delegations::on_session_down(NodeIndex node) {
    for (auto at = records_.lower_bound({node, ""});
         at != records_.end() && at->first.first == node;) {
        forget(LspName(at++->first), true);
    }
}

// Absent, and then dealt with, if there is nothing to compute or to reserve.
std::optional<Delegations::Member> Delegations::member(const LspName& name) {
    const ReportedLsp& reported = *own_lsp(name);
    const auto& candidate = std::get<CandidatePath>(reported.lsp);
    if (candidate.is_composite() || (!reported.delegated && !candidate.bidirectional &&
                                     bandwidth_of(reported.constraints) == 0)) {
        forget(name);
        return std::nullopt;
    }
    if (!reported.delegated && !candidate.bidirectional) {
        return Member{
            name, &reported, {.from = name.first, .bandwidth = bandwidth_of(reported.constraints)}};
    }
    try {
        const DemandReader reader(planner_.network(), addresses_);
        const NodeIndex from = candidate.is_reverse() && candidate.tunnel
                                   ? reader.source(candidate.tunnel->sender)
                                   : name.first;
        return Member{
            name, &reported,
            reader.path(from, reader.destination(candidate.endpoint), reported.constraints)};
    } catch (const NoPath& problem) {
        refuse(name, reported, problem.what());
        return std::nullopt;
    }
}

// The PCC keeps the paths that it has.
void Delegations::refuse(const LspName& name, const ReportedLsp& reported,
                         const std::string& problem) {
    const Wanted* before = headends_[name.first].find(name.second);
    if (reported.delegated && (before == nullptr || before->problem != problem)) {
        spdlog::warn("{}: {}", describe("LSP", name.second, headends_[name.first]), problem);
    }
    forget(name);
    if (reported.delegated) {
        records_[name] = {};
        headends_.want(
            name,
            {.lsp = reported.lsp, .is_ready = false, .is_delegated = true, .problem = problem});
    }
}

Limits Delegations::limits(const Member& member) const {
    const Headend& holder = headends_[member.name.first];
    Limits limits = limits_of(holder.peer->capabilities(), member.reported->multipath, &holder.node,
                              member.candidate().setup);
    limits.hold_to_msd(headends_[member.demand.from].node);
    return limits;
}

std::vector<Route> Delegations::routes(const Member& member) const {
    return trace(planner_.network(), addresses_, member.demand.from, member.candidate(),
                 member.demand.bandwidth);
}

void Delegations::place(const Member& member) {
    const BookingKey key = describe("LSP", member.name.second, headends_[member.name.first]);
    assign(member.name, key, false);
    if (member.reported->delegated) {
        book(key, fitted(member.demand, limits(member)), {.forward = routes(member)});
    } else {
        headends_.withdraw(member.name);
        planner_.hold(key, {.forward = routes(member)});
    }
}

void Delegations::book(const BookingKey& key, PathTask task, Placement present) {
    const auto publish_all = [this, key] {
        for (const LspName& name : users_.at(key)) {
            // An entry may have taken its name a moment ago.
            if (own_lsp(name) != nullptr) {
                publish(name);
            }
        }
    };
    planner_.book(key, std::move(task), publish_all, std::move(present));
    publish_all();
}

void Delegations::publish(const LspName& name) {
    const Record& record = records_.at(name);
    const Booking& booking = *planner_.find(record.booking);
    const ReportedLsp& reported = *own_lsp(name);
    CandidatePath candidate = std::get<CandidatePath>(reported.lsp);
    if (booking.is_ready()) {
        set_paths(candidate, planner_.network(),
                  record.runs_backward ? booking.placement.reverse : booking.placement.forward);
        tell_way_back(name, candidate, booking);
    }
    headends_.want(name, {.lsp = std::move(candidate),
                          .is_ready = booking.is_ready(),
                          .is_delegated = true,
                          .attributes = as_intended(reported.constraints),
                          .booking = record.booking,
                          .runs_backward = record.runs_backward,
                          .problem = booking.problem});
}

// Without leaves, a delegated tree keeps the egresses that it came with.
void Delegations::review_tree(const LspName& name, const ReportedLsp& reported) {
    const auto& tree = std::get<model::Tree>(reported.lsp);
    const Trees::Id id{name.first, name.second};
    const auto known = trees_.all().find(id);
    if (known != trees_.all().end() && known->second.origin != Trees::Origin::delegation) {
        return forget(name);  // an entry with no egresses yet
    }
    const std::uint8_t sub_domain = planner_.network().topology().bier.sub_domain;
    if (!tree.bits.empty() && tree.sub_domain != sub_domain) {
        return refuse(name, reported, fmt::format("the topology is of sub-domain {}", sub_domain));
    }
    Flood flood = follow_bits(planner_.network(), name.first, tree.bits);
    Placement present{.tree = std::move(flood.arcs),
                      .tree_bandwidth = bandwidth_of(reported.constraints),
                      .bits = tree.bits};
    if (!reported.delegated) {
        if (known != trees_.all().end()) {
            forget(name);
        }
        assign(name, trees_.booking_of(id), false);
        return planner_.hold(trees_.booking_of(id), std::move(present));
    }
    try {
        config::TreeEntry entry{
            .demand = DemandReader(planner_.network(), addresses_)
                          .tree(name.first, reported.leaves, reported.constraints),
            .tree = {name.second, tree.flow}};
        if (reported.leaves.empty()) {
            entry.demand.egresses =
                known != trees_.all().end() ? known->second.entry.demand.egresses : flood.egresses;
        }
        unassign(name);
        records_[name] = {};
        trees_.delegate(name, std::move(entry), as_intended(reported.constraints),
                        std::move(present));
    } catch (const NoPath& problem) {
        refuse(name, reported, problem.what());
    }
}

void Delegations::assign(const LspName& name, const BookingKey& booking, bool runs_backward) {
    Record& record = records_[name];
    if (record.booking != booking) {
        unassign(name);
        record.booking = booking;
        users_[booking].push_back(name);
    }
    record.runs_backward = runs_backward;
}

void Delegations::unassign(const LspName& name, bool for_now) {
    const auto record = records_.find(name);
    if (record == records_.end() || record->second.booking.empty()) {
        return;
    }
    const BookingKey key = std::exchange(record->second.booking, {});
    if (std::erase(users_[key], name); users_[key].empty()) {
        users_.erase(key);
        if (for_now) {
            planner_.retire(key);
            retired_[name.first].insert(key);
        } else {
            planner_.cancel(key);
        }
    }
}

void Delegations::forget(const LspName& name, bool for_now) {
    unassign(name, for_now);
    records_.erase(name);
    const auto tree = trees_.all().find({name.first, name.second});
    if (tree != trees_.all().end() && tree->second.origin == Trees::Origin::delegation) {
        if (for_now) {
            retired_[name.first].insert(trees_.booking_of(tree->first));
        }
        trees_.erase(Trees::Id(tree->first), for_now);
    }
    if (const Wanted* wanted = headends_[name.first].find(name.second);
        wanted != nullptr && wanted->is_delegated) {
        headends_.withdraw(name);
    }
}

}  // namespace braid::pce
