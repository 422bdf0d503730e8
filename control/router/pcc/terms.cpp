#include "control/router/pcc/terms.hpp"

#include <algorithm>

#include "control/pcep/convert/srv6_route.hpp"

namespace braid::router {

Terms::Terms(const config::RouterConfig& config, config::Pce pce_settings)
    : router_id(config.router_id),
      locality{.own_addresses = {config.router_id}},
      max_lsps(config.pcep.max_lsps),
      settings(std::move(pce_settings)) {
    if (config.srgb) {
        locality.srgb = {config.srgb->first, config.srgb->last};
    }
    for (const config::Interface& interface : config.interfaces) {
        for (const model::Prefix& prefix : interface.addresses) {
            locality.own_addresses.push_back(prefix.address);
        }
    }
    for (const config::Policy& policy : config.policies) {
        if (policy.max_paths) {
            path_limits[policy.candidate.name] = *policy.max_paths;
        }
    }
}

// RSVP-TE needs no capability. A PCE that names no setup type at all may still mean SR (RFC 8408
// section 5).
bool Terms::allows(pcep::SetupType type) const {
    if (type == pcep::SetupType::bier_te) {
        return bier && pce.speaks(type);
    }
    if (type == pcep::SetupType::srv6) {
        return pce.lists(type) || srv6_seen;
    }
    return type == pcep::SetupType::rsvp_te ||
           (type == pcep::SetupType::sr_mpls && (pce.speaks(type) || pce.setup_types.empty()));
}

void Terms::learn_from(const pcep::LspEntry& request) {
    color_form_seen = std::max(color_form_seen, pcep::color_form_of(request));
    // Pola initiates SRv6 paths whatever its Open has listed.
    srv6_seen |=
        request.setup_type() == pcep::SetupType::srv6 &&
        std::ranges::any_of(request.intended, pcep::has_srv6_segments, &pcep::SignaledPath::route);
}

pcep::ColorForm Terms::color_form() const {
    using pcep::ColorForm;
    const ColorForm advertised = pcep::color_form_of(pce);
    switch (settings.color_form) {
    case config::ColorForm::rfc:
        return advertised == ColorForm::tlv ? ColorForm::tlv : ColorForm::association;
    case config::ColorForm::cisco:
        return ColorForm::cisco;
    case config::ColorForm::juniper:
        return ColorForm::juniper;
    case config::ColorForm::automatic:
    case config::ColorForm::none:  // no key of a router gives it
        break;
    }
    return advertised != ColorForm::none ? advertised : color_form_seen;
}

pcep::Dialect Terms::dialect() const {
    pcep::Dialect dialect{pce.multipath, settings.multipath_draft == 3};
    if (dialect.multipath && settings.composite) {
        dialect.multipath->composite = true;
    }
    return dialect;
}

}  // namespace braid::router
