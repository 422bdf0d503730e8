#include "control/pcep/session.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "control/pcep/refusals.hpp"

namespace braid::pcep {
namespace {

using std::chrono::seconds;

constexpr seconds kWait{60};                    // OpenWait and KeepWait (section 6.2)
constexpr std::size_t kMaxUnknownMessages = 5;  // in a minute (section 6.9)

std::string describe(const Message& message) {
    if (const auto* error = message.find<ErrorObject>()) {
        return fmt::format("error {}", error->code.to_string());
    }
    if (const auto* close = message.find<CloseObject>()) {
        return fmt::format("Close with reason {}", static_cast<unsigned>(close->reason));
    }
    return fmt::format("a message of type {}", static_cast<unsigned>(message.type));
}

const OpenObject& open_in(const Message& message) {
    if (message.type != MessageType::open) {
        throw Error(Fault::invalid_open, describe(message) + " came before the peer's Open");
    }
    std::size_t opens = 0;
    for (const Object& object : message.objects) {
        if (const auto& error = object.error) {
            throw error->fault() == Fault::malformed_object
                ? Error(Fault::invalid_open, error->what())
                : *error;
        }
        opens += std::holds_alternative<OpenObject>(object.body) ? 1 : 0;
    }
    if (opens != 1) {
        throw Error(Fault::invalid_open, fmt::format("an Open with {} OPEN objects", opens));
    }
    return *message.find<OpenObject>();
}

}  // namespace

Session::Actions Session::start(Clock::time_point now) {
    wait_ends_ = now + kWait;
    return reply(Message{MessageType::open}.add(settings_.open), now);
}

Session::Actions Session::on_message(Message message, Clock::time_point now) {
    last_received_ = now;
    if (state_ == State::closed) {
        return {};
    }
    if (message.type == MessageType::close) {
        return end("the peer sent " + describe(message));
    }
    if (state_ == State::up) {
        return in_up(std::move(message), now);
    }
    try {
        return state_ == State::open_wait ? in_open_wait(message, now) : in_keep_wait(message, now);
    } catch (const Error& error) {
        return refuse(error);
    }
}

// Whatever timers the peer chooses for itself will do, so there is never a proposal to make.
Session::Actions Session::in_open_wait(const Message& message, Clock::time_point now) {
    const OpenObject& open = open_in(message);
    check_compatible(settings_.role, settings_.open.capabilities, open.capabilities);
    if (settings_.admit && !settings_.admit()) {
        throw Error(Fault::second_session, "the peer already has a session");
    }
    peer_open_ = open;
    state_ = State::keep_wait;
    wait_ends_ = now + kWait;
    return reply({MessageType::keepalive}, now);
}

Session::Actions Session::in_keep_wait(const Message& message, Clock::time_point now) {
    if (message.type == MessageType::keepalive) {
        state_ = State::up;
        return {.came_up = true};
    }
    if (message.type != MessageType::error) {
        throw Error(Fault::invalid_open, describe(message) + " came before the peer's Keepalive");
    }
    const auto* error = message.find<ErrorObject>();
    const auto* proposal = message.find<OpenObject>();
    if (error == nullptr || error->code != kNegotiableOpen || proposal == nullptr) {
        return end("the peer refused our Open with " + describe(message));
    }
    return on_proposal(*proposal, now);
}

Session::Actions Session::on_proposal(const OpenObject& proposal, Clock::time_point now) {
    // With a shorter dead timer the peer would give us up between two Keepalives.
    if (reopened_ || (proposal.dead_timer != 0 && proposal.dead_timer < proposal.keepalive)) {
        throw Error(Fault::unacceptable_proposal,
                    fmt::format("the peer proposed keepalive {} s and dead timer {} s{}",
                                proposal.keepalive, proposal.dead_timer,
                                reopened_ ? ", after an earlier proposal" : ""));
    }
    reopened_ = true;
    settings_.open.keepalive = proposal.keepalive;
    settings_.open.dead_timer = proposal.dead_timer;
    return start(now);
}

Session::Actions Session::in_up(Message message, Clock::time_point now) {
    switch (message.type) {
    case MessageType::keepalive:
        return {};
    case MessageType::open:
        return reply(refusal(Fault::second_session), now);
    case MessageType::request:
    case MessageType::reply:
    case MessageType::notification:
    case MessageType::error:
    case MessageType::report:
    case MessageType::update:
    case MessageType::initiate:
        return {.deliver = std::move(message)};
    default:
        return on_unknown_message(now);
    }
}

Session::Actions Session::on_unknown_message(Clock::time_point now) {
    std::erase_if(unknown_messages_, [&](auto time) { return now - time >= seconds{60}; });
    unknown_messages_.push_back(now);
    Actions actions;
    if (unknown_messages_.size() >= kMaxUnknownMessages) {
        actions = hang_up(CloseReason::unknown_messages, "too many messages of unknown types");
    }
    actions.send.insert(actions.send.begin(), refusal(Fault::unsupported_capability));
    return actions;
}

Session::Actions Session::on_framing_error(const FramingError& error) {
    if (state_ == State::closed) {
        return {};
    }
    return state_ == State::up ? hang_up(CloseReason::malformed_message, error.what())
                               : refuse({Fault::invalid_open, error.what()});
}

Session::Actions Session::on_timer(Clock::time_point now) {
    if (const auto due = deadline(); !due || now < *due) {
        return {};
    }
    if (state_ == State::open_wait) {
        return refuse({Fault::no_open, "no Open came within a minute"});
    }
    if (state_ == State::keep_wait) {
        return refuse({Fault::no_keepalive, "no Keepalive came within a minute"});
    }
    if (const auto dead = dead_at(); dead && now >= *dead) {
        return hang_up(CloseReason::dead_timer,
                       fmt::format("the peer was silent for {} s", peer_open_.dead_timer));
    }
    return reply({MessageType::keepalive}, now);
}

Session::Actions Session::close(std::string reason) {
    if (state_ == State::closed) {
        return {};
    }
    return hang_up(CloseReason::unexplained, std::move(reason));
}

std::optional<Clock::time_point> Session::deadline() const {
    if (state_ != State::up) {
        return state_ == State::closed ? std::nullopt : std::optional(wait_ends_);
    }
    const auto keepalive = keepalive_due();
    const auto dead = dead_at();
    if (keepalive && dead) {
        return std::min(*keepalive, *dead);
    }
    return keepalive ? keepalive : dead;
}

std::optional<Clock::time_point> Session::keepalive_due() const {
    if (settings_.open.keepalive == 0) {
        return std::nullopt;
    }
    return last_sent_ + seconds{settings_.open.keepalive};
}

// The dead timer means nothing from a peer that sends no Keepalives (section 7.3).
std::optional<Clock::time_point> Session::dead_at() const {
    if (peer_open_.keepalive == 0 || peer_open_.dead_timer == 0) {
        return std::nullopt;
    }
    return last_received_ + seconds{peer_open_.dead_timer};
}

Session::Actions Session::reply(Message message, Clock::time_point now) {
    on_sent(now);
    return {.send = {std::move(message)}};
}

Session::Actions Session::refuse(const Error& error) {
    Actions actions = end(error.what());
    actions.send.push_back(refusal(error.fault()));
    return actions;
}

Session::Actions Session::hang_up(CloseReason code, std::string reason) {
    Actions actions = end(std::move(reason));
    actions.send.push_back(Message{MessageType::close}.add(CloseObject{code}));
    return actions;
}

Session::Actions Session::end(std::string reason) {
    state_ = State::closed;
    return {.close = std::move(reason)};
}

std::string_view to_string(Session::State state) {
    switch (state) {
    case Session::State::open_wait:
        return "open-wait";
    case Session::State::keep_wait:
        return "keep-wait";
    case Session::State::up:
        return "up";
    case Session::State::closed:
        break;
    }
    return "down";
}

}  // namespace braid::pcep
