#pragma once

#include <string>

namespace braid::runtime {

// Reads a capture that a port is to replay, and returns how many packets it holds. Throws, naming
// the cause, if it is unreadable, truncated or not Ethernet: net_pcap would stop without a word.
unsigned count_captured_packets(const std::string& file);

}  // namespace braid::runtime
