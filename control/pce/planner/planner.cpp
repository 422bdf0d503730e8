// The part of Planner that keeps the books.

#include "control/pce/planner/planner.hpp"

#include <algorithm>
#include <utility>

#include "control/pce/state/digest.hpp"
#include "control/pce/state/store.hpp"

namespace braid::pce {
namespace {

bool has(const std::vector<LinkIndex>& links, LinkIndex link) {
    return std::ranges::count(links, link) > 0;
}

bool add(std::vector<LinkIndex>& links, LinkIndex link) {
    if (has(links, link)) {
        return false;
    }
    links.push_back(link);
    return true;
}

}  // namespace

Planner::Planner(const config::PceConfig& config, Store& store, Computer::Post post, Time now)
    : config_(config),
      store_(store),
      topology_digest_(digest_of(config.topology)),
      network_(std::make_shared<Network>(store.with_link_changes(config.topology))),
      ledger_(network_->arc_count()),
      now_(now),
      computer_(config.threads, std::move(post)) {
    for (auto& [key, stored] : store.bookings(*network_)) {
        reserve(ledger_, stored.placement);
        stored.in_use = true;
        stored.is_stored = true;
        if (!stored.problem.empty()) {
            troubled_.insert(key);
            stored.lacks_room = true;  // for all that is known
        }
        if (!stored.suspects.all.empty() || !stored.displaced_by.empty()) {
            detoured_.insert(key);
            stored.suspected_until = now + config_.retry_after;
            alarms_.emplace(stored.suspected_until, key);
        }
        bookings_.emplace(key, std::move(stored));
        retire(key);
    }
}

const Booking* Planner::find(const BookingKey& key) const {
    const auto position = bookings_.find(key);
    return position == bookings_.end() ? nullptr : &position->second;
}

Planner::Bookings::iterator Planner::entry(const BookingKey& key) {
    const auto position = bookings_.try_emplace(key).first;
    if (position->second.order == 0) {
        position->second.order = ++counter_;
    }
    return position;
}

void Planner::set_placement(Booking& booking, Placement placement) {
    if (placement != booking.placement) {
        room_was_freed_ |= has_bandwidth(booking.placement);
        release(ledger_, booking.placement);
        booking.placement = std::move(placement);
        reserve(ledger_, booking.placement);
    }
}

// One that nobody claims waits until somebody does.
void Planner::recompute(Bookings::iterator position) {
    Booking& booking = position->second;
    if (!booking.goal) {
        return;
    }
    booking.pending = true;
    booking.attempt = 0;
    booking.revision = ++counter_;
    if (!booking.expires) {
        waiting_.emplace(booking.order, position);
    }
}

// The alarm goes too, or a PCC that reconnects in a loop would pile them up.
bool Planner::stop_expiry(Bookings::iterator position) {
    auto& [key, booking] = *position;
    const auto expiry = std::exchange(booking.expires, std::nullopt);
    if (expiry && *expiry != booking.suspected_until) {
        alarms_.erase({*expiry, key});
    }
    return expiry.has_value();
}

void Planner::book(const BookingKey& key, Goal goal, std::function<void()> listener,
                   Placement present) {
    const auto position = entry(key);
    Booking& booking = position->second;
    const std::uint64_t digest = digest_of(goal, topology_digest_);
    const bool was_unclaimed = stop_expiry(position);
    booking.goal = std::move(goal);
    booking.listener = std::move(listener);
    if (booking.placement == Placement{} && present != Placement{}) {
        set_placement(booking, std::move(present));
        booking.in_use = true;
    }
    if (std::exchange(booking.digest, digest) != digest) {
        booking.answers = false;
        booking.lost_link = false;
        recompute(position);
    } else if (was_unclaimed && booking.pending) {
        recompute(position);
    }
}

void Planner::hold(const BookingKey& key, Placement placement) {
    if (const Booking* booking = find(key); booking != nullptr && booking->goal) {
        cancel(key);
    }
    const auto position = entry(key);
    stop_expiry(position);
    Booking& booking = position->second;
    booking.in_use = true;
    set_placement(booking, std::move(placement));
}

void Planner::cancel(const BookingKey& key) {
    const auto position = bookings_.find(key);
    if (position == bookings_.end()) {
        return;
    }
    stop_expiry(position);
    alarms_.erase({position->second.suspected_until, key});
    set_placement(position->second, {});
    unsave(position);
    waiting_.erase(position->second.order);
    troubled_.erase(key);
    detoured_.erase(key);
    bookings_.erase(position);
}

void Planner::retire(const BookingKey& key) {
    if (const auto position = bookings_.find(key); position != bookings_.end()) {
        Booking& booking = position->second;
        waiting_.erase(booking.order);
        booking.revision = ++counter_;
        booking.listener = nullptr;
        booking.expires = now_ + config_.state_timeout;
        alarms_.emplace(*booking.expires, key);
    }
}

void Planner::propose(Proposal proposal) {
    proposals_.emplace_back(++counter_, std::move(proposal));
}

void Planner::observe(const BookingKey& key, std::span<const Route* const> failed,
                      std::span<const Route* const> working) {
    const auto position = bookings_.find(key);
    if (position == bookings_.end()) {
        return;
    }
    Booking& booking = position->second;
    booking.in_use = true;
    std::vector<LinkIndex> cleared;
    for (const Route* route : working) {
        std::ranges::transform(route->arcs, std::back_inserter(cleared), link_of);
    }
    Suspects suspects = booking.suspects;
    for (auto* links : {&suspects.all, &suspects.nearest}) {
        std::erase_if(*links, [&](LinkIndex link) { return has(cleared, link); });
    }
    for (const Route* route : failed) {
        // A link that is known to have failed explains it.
        if (std::ranges::any_of(route->arcs, [&](Arc arc) { return !network_->link(arc).up; })) {
            continue;
        }
        bool is_nearest = true;
        for (const Arc arc : route->arcs) {
            if (!has(cleared, link_of(arc))) {
                add(suspects.all, link_of(arc));
                if (std::exchange(is_nearest, false)) {
                    add(suspects.nearest, link_of(arc));
                }
            }
        }
    }
    if (suspects != booking.suspects) {
        booking.suspects = std::move(suspects);
        if (booking.expires != booking.suspected_until) {
            alarms_.erase({booking.suspected_until, key});
        }
        booking.suspected_until = now_ + config_.retry_after;
        booking.suspected_in_this_run = true;
        alarms_.emplace(booking.suspected_until, key);
        detoured_.insert(key);
        recompute(position);
    }
}

void Planner::on_node_up(NodeIndex node) {
    std::vector<LinkIndex> links;
    std::ranges::transform(network_->arcs_from(node), std::back_inserter(links), link_of);
    acquit(links, false);
}

void Planner::acquit(std::span<const LinkIndex> links, bool of_any_run) {
    const auto works = [&](LinkIndex link) {
        return network_->topology().links[link].up && std::ranges::count(links, link) > 0;
    };
    for (const BookingKey& key : std::set(detoured_)) {
        const auto position = bookings_.find(key);
        Booking& booking = position->second;
        if (!of_any_run && !booking.suspected_in_this_run) {
            continue;
        }
        const bool was_suspect = std::ranges::any_of(booking.suspects.all, works);
        if (was_suspect) {
            booking.suspects = {};
        }
        if (std::erase_if(booking.displaced_by, works) > 0 || was_suspect) {
            recompute(position);
        }
        if (booking.suspects.all.empty() && booking.displaced_by.empty()) {
            detoured_.erase(key);
        }
    }
}

void Planner::reoptimize() {
    for (auto position = bookings_.begin(); position != bookings_.end(); ++position) {
        position->second.suspects = {};
        recompute(position);
    }
}

// A booking that has found a whole detour stays on it: nothing says that the old way works again.
void Planner::expire() {
    while (!alarms_.empty() && alarms_.begin()->first <= now_) {
        const BookingKey key = alarms_.extract(alarms_.begin()).value().second;
        const auto position = bookings_.find(key);
        if (position == bookings_.end()) {
            continue;
        }
        Booking& booking = position->second;
        if (booking.expires && *booking.expires <= now_) {
            cancel(key);
        } else if (!booking.suspects.all.empty() && booking.suspected_until <= now_) {
            for (const LinkIndex link : std::exchange(booking.suspects, {}).all) {
                add(booking.displaced_by, link);
            }
            if (!booking.problem.empty()) {
                recompute(position);
            }
        }
    }
}

}  // namespace braid::pce
