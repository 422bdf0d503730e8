#pragma once

#include "control/cli/decode/frames.hpp"

namespace braid::cli {

// Whether the bytes start as a pcap or pcapng file does.
bool is_capture(ByteSpan bytes);

// The capture's TCP streams. One that breaks off gives what precedes the fault.
std::vector<Stream> read_capture(ByteSpan bytes, Remarks& remarks);

// The TCP streams in packets that were dumped as text, from their Ethernet or IP header on.
std::vector<Stream> read_packets(const std::vector<Bytes>& packets);

}  // namespace braid::cli
