#pragma once

#include <chrono>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "control/pcep/objects/base.hpp"

// From streams of bytes to the PCEP messages in them.
namespace braid::cli {

using pcep::Bytes;
using ByteSpan = std::span<const std::uint8_t>;

struct Packet {
    std::size_t number = 0;            // from 1, as Wireshark counts; 0 outside a capture
    std::chrono::microseconds time{};  // since 1970; 0 if unknown
};

// Bytes of a stream with none missing between them.
struct Run {
    struct Arrival {
        std::size_t end = 0;  // `bytes` were whole up to here...
        Packet packet;        // ...with this packet
    };

    std::size_t offset = 0;
    Bytes bytes;
    std::vector<Arrival> arrivals;
};

// One direction of a TCP connection, or a file's bytes.
struct Stream {
    std::string from;  // address and port; empty for a file
    std::string to;
    bool has_start = true;       // its first byte is the first that was sent
    bool has_pcep_port = false;  // 4189
    std::vector<Run> runs;
};

// A whole message.
struct Frame {
    const Stream* stream = nullptr;
    std::size_t offset = 0;
    ByteSpan bytes;
    Packet packet;
};

// What the user is told beside the messages.
struct Remarks {
    std::vector<std::string> notes;
    std::vector<std::string> faults;  // any of these makes the input bad
};

// Whether a message of an assigned type may start here.
bool starts_like_pcep(ByteSpan bytes);

// As "offset 60 of 192.0.2.1:4189 > 192.0.2.2:50000".
std::string place_in(const Stream& stream, std::size_t offset);

// In the order in which they arrived. A capture's streams that are not PCEP are passed over.
std::vector<Frame> cut_frames(const std::vector<Stream>& streams, Remarks& remarks);

}  // namespace braid::cli
