#pragma once

#include <cstdint>
#include <optional>

#include "control/model/address.hpp"
#include "control/pcep/capabilities.hpp"

namespace braid::router {

// What the router's file and the PCE's Open settle for the LSPs of one session.
struct Terms {
    model::IpAddress router_id;
    std::optional<pcep::BierCapability> bier;  // the router's, which governs both directions
    std::uint8_t default_sub_domain = 0;       // of a tree that begins without bits
    model::IpAddress pce_address;
    pcep::Capabilities pce;

    // Whether the PCE may make and change LSPs of that type. One that names no setup type at all
    // may still mean SR (RFC 8408 section 5).
    bool allows(pcep::SetupType type) const {
        if (type == pcep::SetupType::bier_te) {
            return bier && pce.speaks(type);
        }
        return type == pcep::SetupType::sr_mpls && (pce.speaks(type) || pce.setup_types.empty());
    }
};

}  // namespace braid::router
