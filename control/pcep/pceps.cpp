#include "control/pcep/pceps.hpp"

#include <algorithm>
#include <array>

#include "control/pcep/refusals.hpp"

namespace braid::pcep {
namespace {

constexpr std::array<std::uint8_t, kHeaderSize> kStartTls{
    kVersion << 5, std::uint8_t(MessageType::start_tls), 0, kHeaderSize};

}  // namespace

void Pceps::start(Bytes& wire) {
    wire.insert(wire.end(), kStartTls.begin(), kStartTls.end());
}

Bytes Pceps::receive(std::span<const std::uint8_t> input, Bytes& wire) {
    if (greeting_.size() < kHeaderSize) {
        const auto part = input.first(std::min(input.size(), kHeaderSize - greeting_.size()));
        greeting_.insert(greeting_.end(), part.begin(), part.end());
        input = input.subspan(part.size());
        if (greeting_.size() < kHeaderSize) {
            return {};
        }
        check_greeting(wire);
    }
    try {
        Bytes plain = channel_.receive(input);
        channel_.drain(wire);
        return plain;
    } catch (const TlsError&) {
        channel_.drain(wire);  // the alert
        throw;
    }
}

void Pceps::check_greeting(Bytes& wire) const {
    if (is_start_tls(greeting_)) {
        return;
    }
    const auto type = static_cast<MessageType>(greeting_[1]);
    if (type == MessageType::error) {
        throw TlsError("the peer refused TLS");
    }
    encode(refusal(type == MessageType::open ? Fault::invalid_open : Fault::expected_start_tls),
           wire);
    throw TlsError("the peer did not start TLS, which this session requires");
}

void Pceps::send(std::span<const std::uint8_t> plain, Bytes& wire) {
    channel_.send(plain);
    channel_.drain(wire);
}

void Pceps::close(Bytes& wire) {
    channel_.close();
    channel_.drain(wire);
}

std::string Pceps::give_up(Bytes& wire) const {
    if (greeting_.size() == kHeaderSize) {
        return "the TLS handshake timed out";
    }
    encode(refusal(Fault::no_start_tls), wire);
    return "no StartTLS came";
}

bool Pceps::is_start_tls(std::span<const std::uint8_t> frame) {
    // The header's flags mean nothing.
    return frame[0] >> 5 == kVersion &&
           std::ranges::equal(frame.subspan(1), std::span(kStartTls).subspan(1));
}

}  // namespace braid::pcep
