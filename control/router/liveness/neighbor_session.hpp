#pragma once

#include "control/router/liveness/session.hpp"

namespace braid::router::bfd {

// RFC 5880 section 6.8, in the active role and asynchronous mode.
class NeighborSession final : public Session {
public:
    // A neighbor that `is_in_use` already is not taken for down until the session has been up.
    NeighborSession(const model::BfdTimers& timers, std::uint32_t discriminator,
                    bool is_in_use = false)
        : timers_(timers),
          agreed_interval_(timers.interval),
          discriminator_(discriminator),
          pacer_(timers.multiplier, discriminator),
          is_excused_(is_in_use) {}

    void receive(const ControlPacket& packet, Now now) override;
    std::optional<ControlPacket> advance(Now now) override;
    Time due(Now now) const override;
    Status status() const override;

    // Section 6.8.3.
    void retime(const model::BfdTimers& timers);
    // For good (section 6.8.16).
    void shut_down(Diagnostic why) { enter(State::admin_down, why); }

private:
    // What is known of a peer that has not been heard (sections 6.8.1 and 6.8.18).
    static constexpr ControlPacket kUnheard{.required_min_rx = Micros(1)};

    void follow_remote_state();
    void enter(State state, Diagnostic diagnostic);
    Micros desired_min_tx() const;
    void take_new_timers();
    Micros interval() const;
    Micros detection_time() const;
    Time next_periodic() const;
    Verdict verdict() const;

    model::BfdTimers timers_;
    std::optional<model::BfdTimers> new_timers_;  // they wait for a poll sequence to end
    Micros agreed_interval_;                      // what the peer is known to have heard
    const std::uint32_t discriminator_;
    Pacer pacer_;
    Deadline silence_;
    ControlPacket remote_ = kUnheard;  // the peer's last
    State state_ = State::down;
    Diagnostic diagnostic_ = Diagnostic::none;
    bool has_news_ = true;
    bool is_polling_ = false;
    bool owes_final_ = false;
    bool is_excused_ = false;  // it was up until the peer turned BFD off
};

}  // namespace braid::router::bfd
