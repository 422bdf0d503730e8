#include "control/router/pcc/terms.hpp"

namespace braid::router {

Terms::Terms(const config::RouterConfig& config, config::Pce pce_settings)
    : router_id(config.router_id),
      own_addresses{config.router_id},
      srgb(config.srgb),
      settings(std::move(pce_settings)) {
    for (const config::Port& port : config.ports) {
        for (const model::Prefix& prefix : port.addresses) {
            own_addresses.push_back(prefix.address);
        }
    }
    for (const config::Policy& policy : config.policies) {
        if (policy.max_paths) {
            path_limits[policy.candidate.name] = *policy.max_paths;
        }
    }
}

// One that names no setup type at all means RSVP-TE, and may still mean SR (RFC 8408 section 5).
bool Terms::allows(pcep::SetupType type) const {
    if (type == pcep::SetupType::bier_te) {
        return bier && pce.speaks(type);
    }
    return (type == pcep::SetupType::sr_mpls || type == pcep::SetupType::rsvp_te) &&
           (pce.speaks(type) || pce.setup_types.empty());
}

}  // namespace braid::router
