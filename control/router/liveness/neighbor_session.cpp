#include "control/router/liveness/neighbor_session.hpp"

#include <utility>

namespace braid::router::bfd {

// Section 6.8.6.
void NeighborSession::receive(const ControlPacket& packet, Now now) {
    remote_ = packet;
    if (is_polling_ && packet.is_final) {
        is_polling_ = false;
        agreed_interval_ = timers_.interval;
    } else if (!is_polling_ && !packet.is_final) {
        take_new_timers();
    }
    if (state_ != State::admin_down) {
        follow_remote_state();
        owes_final_ = packet.poll;
        silence_.set(now, detection_time());
    }
}

// While the session is up they wait for a packet without Final, after any poll sequence has ended,
// so that the next Final can only answer them.
void NeighborSession::retime(const model::BfdTimers& timers) {
    new_timers_ = timers;
    if (state_ != State::up) {
        take_new_timers();
    }
}

void NeighborSession::take_new_timers() {
    if (const auto next = std::exchange(new_timers_, std::nullopt); next && next != timers_) {
        timers_ = *next;
        pacer_.set_multiplier(timers_.multiplier);
        is_polling_ = state_ == State::up;
        agreed_interval_ = is_polling_ ? agreed_interval_ : timers_.interval;
        has_news_ = true;
    }
}

void NeighborSession::follow_remote_state() {
    const State remote = remote_.state;
    if (remote == State::admin_down) {
        is_excused_ =
            (is_excused_ || state_ == State::up) && remote_.diagnostic != Diagnostic::path_down;
        if (state_ != State::down) {
            enter(State::down, Diagnostic::neighbor_signaled);
        }
    } else if (state_ == State::up) {
        if (remote == State::down) {
            enter(State::down, Diagnostic::neighbor_signaled);
        }
    } else if (remote == State::init || (remote == State::up && state_ == State::init)) {
        is_excused_ = false;
        enter(State::up, Diagnostic::none);
    } else if (remote == State::down && state_ == State::down) {
        enter(State::init, diagnostic_);
    }
}

// On the way up the interval shrinks, which need not wait for the poll to end (section 6.8.3).
void NeighborSession::enter(State state, Diagnostic diagnostic) {
    const Micros before = desired_min_tx();
    state_ = state;
    diagnostic_ = diagnostic;
    agreed_interval_ = timers_.interval;
    is_polling_ = state == State::up && desired_min_tx() != before;
    has_news_ = true;
}

std::optional<ControlPacket> NeighborSession::advance(Now now) {
    if (silence_.has_passed(now)) {
        silence_.clear();
        remote_ = kUnheard;
        if (state_ == State::init || state_ == State::up) {
            is_excused_ = false;
            enter(State::down, Diagnostic::time_expired);
        }
    }
    const bool is_final = std::exchange(owes_final_, false);
    const bool is_news = std::exchange(has_news_, false);
    if (!is_final && !is_news && now.real < next_periodic()) {
        return std::nullopt;
    }
    if (!is_final || is_news) {
        pacer_.note_sent(now.real);
    }
    return ControlPacket{.diagnostic = diagnostic_,
                         .state = state_,
                         .poll = is_polling_ && !is_final,
                         .is_final = is_final,
                         .multiplier = timers_.multiplier,
                         .my_discriminator = discriminator_,
                         .your_discriminator = remote_.my_discriminator,
                         .desired_min_tx = desired_min_tx(),
                         .required_min_rx = timers_.interval};
}

Time NeighborSession::due(Now now) const {
    return std::min(next_periodic(), silence_.due(now));
}

Micros NeighborSession::desired_min_tx() const {
    return state_ == State::up ? timers_.interval : std::max(timers_.interval, kSlowInterval);
}

// Until a poll sequence ends, the safer of the old and the new interval counts (section 6.8.3).
Micros NeighborSession::interval() const {
    const Micros own =
        state_ == State::up ? std::min(timers_.interval, agreed_interval_) : desired_min_tx();
    return std::max(own, remote_.required_min_rx);
}

// Section 6.8.4.
Micros NeighborSession::detection_time() const {
    return remote_.multiplier *
           std::max({timers_.interval, agreed_interval_, remote_.desired_min_tx});
}

// Section 6.8.7.
Time NeighborSession::next_periodic() const {
    const bool is_on_demand = remote_.demand && state_ == State::up && remote_.state == State::up;
    const bool is_unwanted =
        remote_.required_min_rx == Micros::zero() || (is_on_demand && !is_polling_);
    return is_unwanted ? Time::max() : pacer_.next(interval());
}

// A peer that turns BFD off has not failed (RFC 5882 section 4.2). But once it falls silent,
// nothing would tell if it did.
Verdict NeighborSession::verdict() const {
    if (state_ == State::up || (is_excused_ && remote_.state == State::admin_down)) {
        return Verdict::good;
    }
    return is_excused_ ? Verdict::unknown : Verdict::bad;
}

Status NeighborSession::status() const {
    return {.state = state_,
            .remote_state = remote_.state,
            .diagnostic = diagnostic_,
            .verdict = verdict(),
            .remote_discriminator = remote_.my_discriminator,
            .interval = interval(),
            .detection_time = detection_time()};
}

}  // namespace braid::router::bfd
