#pragma once

#include <vector>

#include "control/model/lsp.hpp"
#include "control/router/liveness/control_packet.hpp"
#include "dataplane/host/messages.hpp"

// What lies around a control packet on the wire.
namespace braid::router::bfd {

// Labels, SIDs or neither; the first segment first.
struct Segments {
    std::vector<model::Label> labels;
    std::vector<model::IpAddress> sids;

    bool empty() const { return labels.empty() && sids.empty(); }
};

struct Outgoing {
    host::Injection injection;
    Bytes bytes;
};

struct Envelope {
    host::Injection::Way way = host::Injection::Way::routed;
    std::uint32_t to = 0;
    net::Mac mac{};
    // With SIDs, the last is the destination, and the datagram follows the SRH.
    Segments segments;
    model::IpAddress source;
    model::IpAddress destination;
    std::uint8_t ttl = UINT8_MAX;
    std::uint16_t source_port = 0;
    std::uint16_t destination_port = 0;
    // It follows the control packet, beyond its Length, where other makes of reflector ignore it.
    Segments way_back;

    Outgoing wrap(const ControlPacket& packet) const;
};

struct Incoming {
    IpFields ip;
    std::uint16_t source_port = 0;
    std::uint16_t destination_port = 0;
    ControlPacket packet;
    Segments way_back;

    // Takes an IP packet. Absent unless it holds a sound control packet in a sound datagram.
    static std::optional<Incoming> unwrap(ByteView bytes);
};

// The destination of a probe under labels, which no router forwards (RFC 7881 section 5.1).
model::IpAddress loopback_of(model::Family family);

}  // namespace braid::router::bfd
