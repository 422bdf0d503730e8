// The half of Delegations that looks at the members of a bidirectional group together (RFC 9059
// section 5.2).

#include <algorithm>

#include <fmt/format.h>

#include "control/pce/intents/delegations.hpp"
#include "control/pce/sessions/peer.hpp"
#include "control/pce/sessions/route_paths.hpp"

namespace braid::pce {

using model::CandidatePath;

namespace {

BookingKey key_of(const model::GroupKey& group) {
    return fmt::format("group {} of type {} from {} ({}, {:02x})", group.id,
                       static_cast<unsigned>(group.type), group.source.to_string(),
                       group.global_source.value_or(0), fmt::join(group.extended_id, ""));
}

}  // namespace

std::vector<LspName> Delegations::names_in(const model::GroupKey& group) const {
    std::vector<LspName> names;
    const auto members = groups_.all().find(group);
    if (members == groups_.all().end()) {
        return names;
    }
    for (const auto& [lsp, role] : members->second) {
        const auto node = addresses_.pcc(lsp.pcc);
        const Peer* peer = node ? headends_[*node].peer : nullptr;
        if (peer != nullptr && peer->address() == lsp.pcc) {
            if (LspName name{*node, peer->database().find(lsp.id)->key}; own_lsp(name) != nullptr) {
                names.push_back(std::move(name));
            }
        }
    }
    return names;
}

std::vector<Route> Delegations::routes_between(const model::GroupKey& group, NodeIndex from,
                                               NodeIndex to) const {
    for (const LspName& name : names_in(group)) {
        const auto& candidate = std::get<CandidatePath>(own_lsp(name)->lsp);
        if (addresses_.node(candidate.endpoint) == to && !candidate.paths.empty()) {
            return trace(planner_.network(), addresses_, from, candidate, 0);
        }
    }
    return {};
}

// The reverse LSP of a single-sided pair may be reported from both ends, and must count once.
// Directions go by the nodes' order, so that it doesn't matter which end reports first.
void Delegations::review_group(const model::GroupKey& group) {
    std::array<std::vector<Member>, 2> ways;
    for (const LspName& name : names_in(group)) {
        if (auto found = member(name)) {
            records_[name].group = group;
            ways[found->demand.from > found->demand.to].push_back(std::move(*found));
        }
    }
    for (std::vector<Member>& way : ways) {
        std::ranges::stable_sort(way, {},
                                 [](const Member& lsp) { return !lsp.reported->delegated; });
    }
    const auto is_delegated = [](const std::vector<Member>& way) {
        return !way.empty() && way[0].reported->delegated;
    };

    // A half that the PCC has routed itself leaves the other no choice of links.
    bool together = false;
    for (const unsigned side : {0, 1}) {
        if (is_delegated(ways[side]) && ways[side][0].candidate().bidirectional->co_routed) {
            const std::vector<Member>& other = ways[1 - side];
            const auto fixed =
                other.empty() || is_delegated(other) ? std::vector<Route>{} : routes(other[0]);
            together = fixed.empty();
            if (!together) {
                confine(ways[side][0].demand, planner_.network(), fixed);
            }
        }
    }
    for (const unsigned side : {0, 1}) {
        for (const Member& lsp : ways[side]) {
            const bool leads = &lsp == ways[side].data();
            if (together && lsp.reported->delegated) {
                assign(lsp.name, key_of(group), side == 1);
            } else if (leads) {
                place(lsp);
            } else if (lsp.reported->delegated) {
                assign(lsp.name, booking_of(ways[side][0].name), false);
                publish(lsp.name);
            } else {
                unassign(lsp.name);
                headends_.withdraw(lsp.name);
            }
        }
    }
    if (together) {
        place_together(group, ways[is_delegated(ways[0]) ? 0 : 1][0],
                       ways[is_delegated(ways[1]) ? 1 : 0][0]);
    }
}

// The two are the same while only one direction is delegated.
void Delegations::place_together(const model::GroupKey& group, const Member& out,
                                 const Member& back) {
    const bool has_out = out.demand.from <= out.demand.to;
    const bool has_back = back.demand.from > back.demand.to;
    const config::PathDemand demand = merged(has_out ? out.demand : mirrored(out.demand),
                                             has_back ? mirrored(back.demand) : back.demand);
    PathTask task = fitted(demand, limits(out));
    task.demand.directions = config::Directions::co_routed;
    task.far_limits = limits(back);
    book(key_of(group), std::move(task),
         {.forward = has_out ? routes(out) : std::vector<Route>{},
          .reverse = has_back ? routes(back) : std::vector<Route>{}});
}

// An SR headend that holds no reverse LSP learns its way back from reverse paths.
void Delegations::tell_way_back(const LspName& name, CandidatePath& candidate,
                                const Booking& booking) const {
    const Record& record = records_.at(name);
    bool needs_it =
        record.group && candidate.setup != model::Setup::rsvp_te && !candidate.is_reverse();
    // What it was last told stands while the far end has no session.
    std::vector<model::Path> way_back = std::get<CandidatePath>(own_lsp(name)->lsp).reverse_paths;
    for (const LspName& other : needs_it ? names_in(*record.group) : std::vector<LspName>{}) {
        const auto& partner = std::get<CandidatePath>(own_lsp(other)->lsp);
        if (other.first == name.first) {
            needs_it = needs_it && other == name;
        } else if (!partner.is_reverse()) {
            way_back = partner.paths;
        }
    }
    const Placement& placement = booking.placement;
    if (needs_it && !placement.reverse.empty()) {
        set_reverse_paths(candidate, planner_.network(),
                          record.runs_backward ? placement.forward : placement.reverse);
        return;
    }
    for (model::Path& path : candidate.paths) {
        path.opposites.clear();
    }
    if (needs_it) {
        pair_reverse_paths(candidate, std::move(way_back));
    }
}

}  // namespace braid::pce
