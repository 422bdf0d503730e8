#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "control/config/router_config.hpp"
#include "control/pcep/convert/paths.hpp"
#include "control/pcep/convert/policy.hpp"

namespace braid::router {

// What the router's file and the PCE's Open settle for the LSPs of its sessions. What has been
// seen of the PCE carries over from one session to the next.
struct Terms {
    // Leaves `bier`, `default_sub_domain` and `pce` to the caller.
    Terms(const config::RouterConfig& config, config::Pce pce_settings);

    // Whether the PCE may make and change LSPs of that type.
    bool allows(pcep::SetupType type) const;
    // Notes the form in which the PCE writes colors, and whether it writes SRv6, since it reads the
    // same.
    void learn_from(const pcep::LspEntry& request);
    pcep::ColorForm color_form() const;
    pcep::Dialect dialect() const;

    model::IpAddress router_id;
    pcep::Locality locality;
    std::map<std::string, std::uint8_t> path_limits;  // of the file's policies that have one
    std::optional<pcep::BierCapability> bier;         // the router's, which governs both directions
    std::uint8_t default_sub_domain = 0;              // of a tree that begins without bits
    std::size_t max_lsps = SIZE_MAX;                  // PCE-initiated ones
    config::Pce settings;
    pcep::Capabilities pce;
    pcep::ColorForm color_form_seen = pcep::ColorForm::none;
    bool srv6_seen = false;
};

}  // namespace braid::router
