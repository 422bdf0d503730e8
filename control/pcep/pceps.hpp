#pragma once

#include <chrono>
#include <cstdint>
#include <span>

#include "control/pcep/message.hpp"
#include "control/pcep/tls.hpp"

namespace braid::pcep {

// Strict PCEPS (RFC 8253 section 3.2): StartTLS each way, then TLS, and never a session in clear
// text. Like TlsChannel it is a filter, and appends what is to go on the wire to `wire`. After a
// TlsError, `wire` holds the farewell.
class Pceps {
public:
    static constexpr std::chrono::seconds kWait{60};  // StartTLSWait; the handshake shares it

    Pceps(std::shared_ptr<const TlsContext> context, std::optional<std::string> peer_name)
        : channel_(std::move(context), std::move(peer_name)) {}

    bool is_established() const { return channel_.is_established(); }

    static void start(Bytes& wire);
    Bytes receive(std::span<const std::uint8_t> input, Bytes& wire);
    void send(std::span<const std::uint8_t> plain, Bytes& wire);
    void close(Bytes& wire);
    // kWait is over. Returns the reason for closing.
    std::string give_up(Bytes& wire) const;

    static bool is_start_tls(std::span<const std::uint8_t> frame);

private:
    void check_greeting(Bytes& wire) const;

    Bytes greeting_;  // the header of the peer's first message
    TlsChannel channel_;
};

}  // namespace braid::pcep
