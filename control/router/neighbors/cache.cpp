#include "control/router/neighbors/cache.hpp"

#include <utility>

#include "control/router/host/time.hpp"

namespace braid::router::resolution {
namespace {

// RFC 4861 section 10.
constexpr unsigned kUnicastQuestions = 3;
constexpr unsigned kMulticastQuestions = 3;
constexpr unsigned kRefreshQuestions = kUnicastQuestions + kMulticastQuestions;

constexpr std::size_t kMaxUnheard = 1024;
constexpr std::size_t kMaxHeldPackets = 16;  // for one station
constexpr std::size_t kMaxHeldBytes = 4 << 20;
constexpr unsigned kTimersInATurn = 256;

}  // namespace

Cache::Actions Cache::configure(const Station& station, const std::optional<net::Mac>& mac,
                                Time ask_at) {
    const auto [slot, is_new] = entries_.try_emplace(station);
    Entry& entry = slot->second;
    if (!std::exchange(entry.is_configured, true) && !is_new) {
        unheard_.erase({entry.created, station});
        unproven_.erase({entry.created, station});
        --host_count_;
    }
    if (mac) {
        entry.mac = mac;
        enter(slot, State::fixed, kNever);
    } else if (is_new || entry.state == State::fixed) {
        enter(slot, is_new ? State::incomplete : State::probing, ask_at);
    }
    Actions actions;
    if (entry.mac) {
        actions.push_back({station, Learn{*entry.mac}});
        flush_held(slot, actions);
    }
    return actions;
}

Cache::Actions Cache::unconfigure(const Station& station, bool is_host, Time now) {
    const Slot slot = entries_.find(station);
    slot->second.is_configured = false;
    ++host_count_;
    Actions actions;
    if (!is_host || !slot->second.mac || host_count_ > settings_.max_hosts) {
        forget(slot, actions);
    } else if (slot->second.state == State::fixed) {
        enter(slot, State::probing, now);
    }
    return actions;
}

// The cable may lead elsewhere when it returns, so all are asked at once.
Cache::Actions Cache::set_link(tables::InterfaceId interface, bool is_up, Time now) {
    Actions actions;
    for (auto next = entries_.lower_bound({interface, {}});
         next != entries_.end() && next->first.interface == interface;) {
        const Slot slot = next++;
        Entry& entry = slot->second;
        if (!entry.is_configured) {
            forget(slot, actions);
        } else if (entry.state != State::fixed) {
            flush_held(slot, actions);
            enter(slot, entry.mac ? State::probing : entry.state, is_up ? now : kNever);
            entry.questions = entry.mac ? kUnicastQuestions : 0;
        }
    }
    return actions;
}

// RFC 826's merge, and RFC 4861 sections 7.2.3 and 7.2.5.
Cache::Actions Cache::hear(tables::InterfaceId interface, const Claim& claim, bool may_create,
                           Time now) {
    Actions actions;
    const Station station{interface, claim.address};
    Slot slot = entries_.find(station);
    if (slot == entries_.end() && may_create && claim.mac) {
        slot = add_host(station, unproven_, now, actions);
    } else if (slot != entries_.end() && claim.is_answer && slot->second.questions > 0 &&
               (claim.mac || slot->second.mac)) {
        slot->second.has_answered = true;
    }
    if (slot == entries_.end() || slot->second.state == State::fixed ||
        (!claim.mac && !slot->second.mac)) {
        return actions;
    }
    Entry& entry = slot->second;
    const bool is_news = claim.mac && claim.mac != entry.mac;
    if (is_news && entry.mac && !claim.overrides) {
        if (entry.state == State::reachable) {
            enter(slot, State::stale, now + settings_.retry_interval);
        }
        return actions;
    }
    // A host that was asked for has traffic waiting, however it comes to speak.
    if (unheard_.erase({entry.created, station}) > 0 || entry.has_answered) {
        unproven_.erase({entry.created, station});
    }
    if (is_news || claim.is_answer) {
        enter(slot, claim.is_answer && entry.has_answered ? State::reachable : State::stale,
              now + settings_.reachable_time);
    }
    if (is_news) {
        counters_.mac_changes += entry.mac ? 1 : 0;
        entry.mac = claim.mac;
        actions.push_back({station, Learn{*claim.mac}});
        flush_held(slot, actions);
    }
    return actions;
}

Cache::Actions Cache::send(const Station& station, const host::Punted& packet, Time now) {
    Actions actions;
    Slot slot = entries_.find(station);
    if (slot == entries_.end()) {
        slot = add_host(station, unheard_, now, actions);
        if (slot == entries_.end()) {
            return {{station, Refuse{packet}}};
        }
        expire(slot, now, actions);
    }
    if (Entry& entry = slot->second; entry.mac) {
        actions.push_back({station, Release{*entry.mac, packet}});
    } else {
        hold(entry, packet);
    }
    return actions;
}

void Cache::excuse_silence(tables::InterfaceId interface, Time now) {
    excused_until_[interface] = now + kRefreshQuestions * settings_.retry_interval;
}

Cache::Actions Cache::advance(Time now) {
    Actions actions;
    for (unsigned done = 0;
         done < kTimersInATurn && !timers_.empty() && timers_.begin()->first <= now; ++done) {
        expire(entries_.find(timers_.begin()->second), now, actions);
    }
    return actions;
}

void Cache::expire(Slot slot, Time now, Actions& actions) {
    Entry& entry = slot->second;
    const bool is_exhausted =
        entry.questions == (entry.mac ? kRefreshQuestions : kMulticastQuestions);
    if (entry.state == State::reachable || entry.state == State::stale ||
        (is_exhausted && entry.mac && entry.has_answered &&
         now < excused_until_[slot->first.interface])) {
        enter(slot, State::probing, now);
    } else if (is_exhausted && !entry.is_configured) {
        return forget(slot, actions);
    } else if (is_exhausted) {
        if (entry.state != State::failed) {
            actions.push_back({slot->first, Lose{}});
        }
        entry.mac.reset();
        flush_held(slot, actions);
        enter(slot, State::failed, now);
    }
    // The later questions of a refresh go to all, and find a MAC that has changed in silence.
    actions.push_back(
        {slot->first, Ask{entry.questions++ < kUnicastQuestions ? entry.mac : std::nullopt}});
    schedule(slot, now + settings_.retry_interval);
}

// Neither a scan nor forged senders can push out a host that answers (RFC 6583 section 7).
Cache::Slot Cache::add_host(const Station& station, Queue& queue, Time now, Actions& actions) {
    const bool is_scanned = &queue == &unheard_ && unheard_.size() == kMaxUnheard;
    if (is_scanned || host_count_ == settings_.max_hosts) {
        const Queue& victims =
            is_scanned || unheard_.size() > unproven_.size() ? unheard_ : unproven_;
        if (victims.empty()) {
            ++counters_.table_full;
            return entries_.end();
        }
        ++counters_.evictions;
        forget(entries_.find(victims.begin()->second), actions);
    }
    ++host_count_;
    queue.emplace(now, station);
    return entries_.emplace(station, Entry{.created = now}).first;
}

void Cache::forget(Slot slot, Actions& actions) {
    auto& [station, entry] = *slot;
    if (std::exchange(entry.mac, std::nullopt)) {
        actions.push_back({station, Lose{}});
    }
    flush_held(slot, actions);
    timers_.erase({entry.due, station});
    unheard_.erase({entry.created, station});
    unproven_.erase({entry.created, station});
    entries_.erase(slot);
    --host_count_;
}

void Cache::enter(Slot slot, State state, Time due) {
    slot->second.state = state;
    slot->second.questions = 0;
    schedule(slot, due);
}

void Cache::schedule(Slot slot, Time due) {
    timers_.erase({std::exchange(slot->second.due, due), slot->first});
    timers_.emplace(due, slot->first);
}

// The newest replaces the oldest (RFC 4861 section 7.2.2).
void Cache::hold(Entry& entry, const host::Punted& packet) {
    if (entry.held.size() == kMaxHeldPackets) {
        held_bytes_ -= entry.held.front().bytes.size();
        entry.held.erase(entry.held.begin());
        ++counters_.hold_overflows;
    }
    if (held_bytes_ + packet.bytes.size() > kMaxHeldBytes) {
        ++counters_.hold_overflows;
        return;
    }
    held_bytes_ += packet.bytes.size();
    entry.held.push_back(packet);
    ++counters_.held;
}

void Cache::flush_held(Slot slot, Actions& actions) {
    auto& [station, entry] = *slot;
    for (host::Punted& packet : std::exchange(entry.held, {})) {
        held_bytes_ -= packet.bytes.size();
        if (entry.mac) {
            actions.push_back({station, Release{*entry.mac, std::move(packet)}});
        } else {
            actions.push_back({station, Refuse{std::move(packet)}});
        }
    }
}

}  // namespace braid::router::resolution
