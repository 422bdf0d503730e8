#include "control/router/pcc/delegations.hpp"

#include <algorithm>
#include <utility>

#include <spdlog/spdlog.h>

namespace braid::router {

void Delegations::on_down(const Peer& peer, Time now) {
    for (auto id = store_.next(0); id; id = store_.next(*id)) {
        Record& record = store_.at(*id);
        std::erase(record.returned_by, peer.id());
        if (record.holder == peer.id()) {
            store_.start_expiry(*id, now + state_timeout_);
        }
    }
}

// RFC 9059 section 5.2: the halves of a pair go together.
std::vector<LspId> Delegations::with_partner(LspId id) const {
    const auto& intent = store_.at(id).intent;
    return intent && intent->partner ? std::vector{id, *intent->partner} : std::vector{id};
}

void Delegations::review(LspId id, Time now) {
    const std::vector<LspId> halves = with_partner(id);
    const bool must_wait =
        std::ranges::any_of(halves, [this](LspId half) { return awaits_answer(store_.at(half)); });
    const auto holder = must_wait ? std::nullopt : choose(store_.at(id));
    const auto& intent = store_.at(id).intent;
    const char* reason = holder                                ? "no better PCE takes it"
                         : intent && !intent->control.delegate ? "it is not to be delegated"
                                                               : "no PCE takes it";
    for (const LspId half : halves) {
        hand_over(half, holder, reason, now);
    }
}

void Delegations::review_all(Time now) {
    for (auto id = store_.next(0); id; id = store_.next(*id)) {
        review(*id, now);
    }
}

// RFC 8231 section 5.8.2. Where no PCE takes the request, delegation is the only way to a path.
bool Delegations::awaits_answer(const Record& record) const {
    return record.intent && record.intent->awaits_answer && !record.holder &&
           std::ranges::any_of(peers_, [&](const Peer& peer) { return peer.can_compute(record); });
}

std::optional<PeerId> Delegations::choose(const Record& record) const {
    if (!record.is_initiated() && !(record.intent && record.intent->control.delegate)) {
        return std::nullopt;
    }
    const auto is_willing = [&](const Peer& peer) {
        return peer.can_hold(record) && std::ranges::count(record.returned_by, peer.id()) == 0 &&
               (!peer.is_flapping() || record.holder == peer.id());
    };
    const bool is_held = record.holder && is_willing(peers_[*record.holder]);
    // What a PCE initiated cannot be revoked while its session lasts.
    if ((is_held && record.is_initiated()) ||
        (record.holder && peers_[*record.holder].awaited_until())) {
        return record.holder;
    }
    for (const Peer& peer : peers_) {
        if (is_willing(peer)) {
            return peer.id();
        }
        if (peer.awaited_until() && !is_held) {
            break;
        }
    }
    return std::nullopt;
}

std::optional<PeerId> Delegations::set_holder(LspId id, std::optional<PeerId> holder,
                                              const char* reason) {
    const auto previous = std::exchange(store_.at(id).holder, holder);
    if (previous != holder) {
        spdlog::info("control of {:?} is with {}: {}", model::name_of(store_.lsp(id)),
                     holder ? "PCE " + peers_[*holder].name() : "the router", reason);
    }
    return previous;
}

void Delegations::hand_over(LspId id, std::optional<PeerId> holder, const char* reason, Time now) {
    const auto previous = set_holder(id, holder, reason);
    if (holder && peers_[*holder].is_up()) {
        store_.cancel_expiry(id);
    } else if (previous) {
        store_.start_expiry(id, now + state_timeout_);
    }
    for (const auto peer : {previous, holder}) {
        if (peer && previous != holder) {
            peers_[*peer].note_change(id);
        }
    }
}

bool Delegations::is_claimable(LspId id, const Peer& peer, Time now) const {
    const Record& record = store_.at(id);
    return now < record.claimable_until && record.holder.value_or(peer.id()) == peer.id();
}

void Delegations::confirm(LspId id, const Peer& peer) {
    set_holder(id, peer.id(), "it has claimed it");
    Record& record = store_.at(id);
    record.claimable_until = Time::min();
    std::erase(record.returned_by, peer.id());
    store_.cancel_expiry(id);
}

void Delegations::take_back(LspId id, const Peer& peer, Time now) {
    for (const LspId half : with_partner(id)) {
        store_.at(half).returned_by.push_back(peer.id());
        hand_over(half, std::nullopt, "its PCE has returned it", now);
    }
    review(id, now);
}

void Delegations::set_wanted(LspId id, bool wanted, Time now) {
    for (const LspId half : with_partner(id)) {
        Record& record = store_.at(half);
        record.intent->control.delegate = wanted;
        record.returned_by.clear();
    }
    review(id, now);
}

}  // namespace braid::router
