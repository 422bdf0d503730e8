#pragma once

#include <algorithm>
#include <random>

#include "control/model/path_options.hpp"
#include "control/router/liveness/control_packet.hpp"
#include "control/router/liveness/stall_meter.hpp"
#include "dataplane/runtime/neighbor_board.hpp"

namespace braid::router::bfd {

using Verdict = runtime::NeighborBoard::Verdict;

// The least interval of a session that is not up (RFC 5880 section 6.8.3).
inline constexpr Micros kSlowInterval = std::chrono::seconds(1);

struct Status {
    State state = State::down;
    State remote_state = State::down;
    Diagnostic diagnostic = Diagnostic::none;
    Verdict verdict = Verdict::bad;
    std::uint32_t remote_discriminator = 0;
    Micros interval{};  // between the packets that it sends
    Micros detection_time{};

    bool operator==(const Status&) const = default;
};

// One end of a BFD session. It knows neither addresses nor a clock.
class Session {
public:
    virtual ~Session() = default;

    // Call advance() next.
    virtual void receive(const ControlPacket& packet, Now now) = 0;
    // Returns the packet to send, if one is due.
    virtual std::optional<ControlPacket> advance(Now now) = 0;
    // When advance() is next needed.
    virtual Time due(Now now) const = 0;
    virtual Status status() const = 0;
};

// Spaces periodic packets, with the jitter of RFC 5880 section 6.8.7.
class Pacer {
public:
    Pacer(std::uint8_t multiplier, std::uint32_t seed) : dice_(seed) { set_multiplier(multiplier); }

    void set_multiplier(std::uint8_t multiplier) {
        percents_ = std::uniform_int_distribution<int>(75, multiplier == 1 ? 90 : 100);
    }
    void note_sent(Time now) {
        last_sent_ = now;
        percent_ = percents_(dice_);
    }
    Time last_sent() const { return last_sent_; }
    // So a new interval applies at once, from the last packet.
    Time next(Micros interval) const { return last_sent_ + interval * percent_ / 100; }

private:
    std::minstd_rand dice_;
    std::uniform_int_distribution<int> percents_;
    Time last_sent_;
    int percent_ = 0;
};

}  // namespace braid::router::bfd
