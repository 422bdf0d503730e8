// The part of Planner that follows changes to the network.

#include <algorithm>
#include <utility>

#include "control/pce/planner/planner.hpp"
#include "control/pce/state/digest.hpp"
#include "control/pce/state/store.hpp"

namespace braid::pce {
namespace {

// Whether a booking that doesn't cross the link could want it now, or one that does need other
// labels.
bool reshapes_network(const config::Link& before, const config::Link& after) {
    return before.metric != after.metric || before.te_metric != after.te_metric ||
           before.delay != after.delay || before.affinities != after.affinities ||
           !has_same_segments(before, after);
}

}  // namespace

void Planner::change_link(LinkIndex index, config::Link link) {
    const auto before =
        std::exchange(network_, std::make_shared<Network>(*network_, index, std::move(link)));
    follow_links({{index, &before->topology().links[index]}}, false);
}

void Planner::follow_links(const FormerLinks& former, bool reshapes) {
    const std::vector<config::Link>& links = network_->topology().links;
    bool may_help = false;
    // A tree may have a bit that a link shares with others, and would send duplicates over it.
    bool may_leak = false;
    for (const auto& [index, before] : former) {
        reshapes |= reshapes_network(*before, links[index]);
        may_help |= links[index].up;
        may_leak |= links[index].up && !before->up;
    }
    for (auto position = bookings_.begin(); position != bookings_.end(); ++position) {
        Booking& booking = position->second;
        bool must_move = false;
        for (const LinkIndex index : links_of(booking.placement)) {
            const auto changed = former.find(index);
            if (changed == former.end()) {
                continue;
            }
            const config::Link& link = links[index];
            const bool fails = changed->second->up && !link.up;
            if (fails && std::ranges::count(booking.displaced_by, index) == 0) {
                booking.displaced_by.push_back(index);
                detoured_.insert(position->first);
            }
            const bool is_overbooked =
                link.capacity &&
                std::max(ledger_[2 * index], ledger_[2 * index + 1]) > *link.capacity;
            must_move |= fails || (is_overbooked && has_bandwidth(booking.placement)) ||
                         changed->second->srlgs != link.srlgs;
        }
        if (reshapes || must_move || (may_leak && !booking.placement.tree.empty()) ||
            (may_help && !booking.problem.empty())) {
            recompute(position);
        }
    }
}

void Planner::renumber(Bookings::iterator position, const Renumbering& renumbering,
                       std::uint64_t former_digest) {
    Booking& booking = position->second;
    if (booking.goal) {
        const bool is_known = booking.digest == digest_of(*booking.goal, former_digest);
        if (renumbering.apply(*booking.goal) && is_known) {
            booking.digest = digest_of(*booking.goal, topology_digest_);
        } else if (former_digest != topology_digest_) {
            booking.digest = 0;  // so it is computed when it is booked again
        }
    }
    for (auto* links : {&booking.suspects.all, &booking.suspects.nearest, &booking.displaced_by}) {
        renumbering.apply_to_links(*links);
    }
    if (!renumbering.apply(booking.placement)) {
        booking.lost_link |= std::exchange(booking.answers, false);
        room_was_freed_ = true;
        recompute(position);
    }
}

// A link that is gone is like one that has failed: the labels of other paths hold without it.
void Planner::change_topology(const config::Topology& of_file, config::Topology topology,
                              const Renumbering& renumbering) {
    const auto network = std::exchange(network_, std::make_shared<Network>(std::move(topology)));
    const std::uint64_t former_digest = std::exchange(topology_digest_, digest_of(of_file));
    questions_.clear();
    ledger_.assign(network_->arc_count(), 0);
    for (auto position = bookings_.begin(); position != bookings_.end(); ++position) {
        renumber(position, renumbering, former_digest);
        reserve(ledger_, position->second.placement);
        unsaved_.insert(position->first);
    }

    const config::Topology& before = network->topology();
    const config::Topology& after = network_->topology();
    bool reshapes = false;
    for (NodeIndex index = 0; index < before.nodes.size(); ++index) {
        const auto now = renumbering.node(index);
        reshapes |= now && !has_same_segments(before.nodes[index], after.nodes[*now]);
    }
    FormerLinks former;
    std::vector<LinkIndex> returned;
    std::size_t kept = 0;
    for (LinkIndex index = 0; index < before.links.size(); ++index) {
        const config::Link& link = before.links[index];
        if (const auto now = renumbering.link(index)) {
            ++kept;
            reshapes |= !has_same_segments(link, after.links[*now]);
            if (!has_same_attributes(link, after.links[*now])) {
                former.emplace(*now, &link);
            }
            if (!link.up && after.links[*now].up) {
                returned.push_back(*now);
            }
        }
    }
    follow_links(former, reshapes || kept < after.links.size());
    acquit(returned, true);
}

}  // namespace braid::pce
