#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

#include "control/router/host/ip_packet.hpp"

namespace braid::router::bfd {

using Micros = std::chrono::microseconds;

enum class State : std::uint8_t { admin_down, down, init, up };

// Those that this router gives. A peer's may be any of five bits.
enum class Diagnostic : std::uint8_t {
    none = 0,
    time_expired = 1,
    neighbor_signaled = 3,
    path_down = 5,
    administratively_down = 7,
};

std::string_view name_of(State state);
std::string_view name_of(Diagnostic diagnostic);

// RFC 5880 section 4.1, without authentication and the echo function.
struct ControlPacket {
    static constexpr std::size_t kSize = 24;

    Diagnostic diagnostic = Diagnostic::none;
    State state = State::down;
    bool poll = false;
    bool is_final = false;
    bool demand = false;
    std::uint8_t multiplier = 0;
    std::uint32_t my_discriminator = 0;
    std::uint32_t your_discriminator = 0;
    Micros desired_min_tx{};
    Micros required_min_rx{};

    // Absent if it fails a check of section 6.8.6 that needs no session.
    static std::optional<ControlPacket> parse(ByteView bytes);
    Bytes encode() const;
};

}  // namespace braid::router::bfd
