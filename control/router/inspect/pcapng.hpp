#pragma once

#include <chrono>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

// The blocks of a pcapng file with one Ethernet interface (draft-ietf-opsawg-pcapng section 4).
// Each function appends to `file`.
namespace braid::router::inspect::pcapng {

using Time = std::chrono::system_clock::time_point;

// The section header and the interface's description.
void begin(std::string& file, std::string_view interface, std::uint32_t snap_length);
void add_packet(std::string& file, Time time, std::span<const std::uint8_t> bytes,
                std::uint32_t length, bool is_outbound);
// The interface's statistics.
void end(std::string& file, Time time, std::uint64_t delivered, std::uint64_t dropped);

}  // namespace braid::router::inspect::pcapng
