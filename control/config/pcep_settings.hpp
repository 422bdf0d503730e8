#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "control/model/tcp_address.hpp"
#include "control/model/tls_settings.hpp"

// What both daemons' files say of PCEP.
namespace braid::config {

// RFC 5440 section 7.8.
enum class Metric : std::uint8_t { igp = 1, te = 2, hops = 3, delay = 12 };

// How a peer is told an LSP's color. `automatic` goes by its Open and its own messages. Only a
// PCE's nodes take `none`.
enum class ColorForm : std::uint8_t { automatic, rfc, cisco, juniper, none };

struct Pce {
    model::IpAddress address;
    std::uint16_t port = model::kPcepPort;
    std::optional<model::IpAddress> source;  // of the session; absent: chosen by the kernel
    unsigned multipath_draft = 4;            // or 3
    bool composite = false;                  // it reads composite paths, whatever its Open says
    ColorForm color_form = ColorForm::automatic;
    std::optional<model::TlsSettings> tls;
    std::optional<std::string> tls_name;  // in its certificate; absent: its address
    std::optional<std::string> md5_key;

    bool operator==(const Pce&) const = default;
};

// The IDs that the operator, not a PCE, gives to bidirectional groups (RFC 8697 section 5).
struct AssociationRange {
    std::uint16_t first = 1;
    std::uint16_t last = 1000;

    bool operator==(const AssociationRange&) const = default;
};

// What a speaker proposes in its Open; 0 turns the timer off (RFC 5440 section 7.3).
struct PcepTimers {
    std::chrono::seconds keepalive{30};
    std::chrono::seconds dead_timer{120};  // default: four keepalives, at most 255 s

    bool operator==(const PcepTimers&) const = default;
};

}  // namespace braid::config
