#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "control/router/host/ip_packet.hpp"

// How the packet target reads an input. seeds/packets.py writes the same bits.
namespace braid::fuzz {

// The first byte.
struct Conditions {
    explicit Conditions(std::uint8_t bits)
        : port(bits & 0x03),
          prefers_avx512((bits & 0x04) != 0),
          has_few_buffers((bits & 0x18) == 0x18),
          has_full_ports((bits & 0x60) == 0x60) {}

    unsigned port;  // on which all frames arrive
    bool prefers_avx512;
    bool has_few_buffers;
    bool has_full_ports;
};

// Each piece of the rest is a byte of these flags, and a frame.
enum FrameFlag : std::uint8_t {
    kMended = 0x01,      // its IP lengths and checksums are made right, which mutations never do
    kGrown = 0x02,       // to beyond the smallest MTU
    kRepeated = 0x04,    // to beyond the widest vector
    kAnswersBfd = 0x08,  // it gets the discriminator that the router has drawn
    kEndsBurst = 0x10,
    kThenSilence = 0x20,  // a second passes after its burst
};

struct Arrival {
    std::vector<router::Bytes> frames;  // one burst
    bool is_followed_by_silence = false;
};

std::vector<Arrival> arrivals_in(std::string_view input, std::uint32_t bfd_discriminator);

}  // namespace braid::fuzz
