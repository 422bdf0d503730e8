#include "control/pcep/capabilities.hpp"

#include <algorithm>
#include <bit>

#include "control/model/lsp.hpp"
#include "control/pcep/error.hpp"

namespace braid::pcep {

BierCapability BierCapability::for_bitstring_length(unsigned length) {
    // A subobject holds 252 bytes: too few sets of longer strings for a useful tree.
    if (length > 256) {
        return {};
    }
    return {.si_bits = 8, .length_code = static_cast<std::uint8_t>(std::countr_zero(length) - 5)};
}

bool BierCapability::is_supported() const {
    return is_number_form() || ((si_bits == 8 || si_bits == 16 || si_bits == 24) &&
                                length_code >= 1 && length_code <= 7);
}

bool Capabilities::lists(SetupType type) const {
    return std::ranges::count(setup_types, type) > 0;
}

bool Capabilities::speaks(SetupType type) const {
    if (type == SetupType::sr_mpls) {
        // Speakers that predate RFC 8408 send the SR capability with no list.
        return sr && (setup_types.empty() || lists(type));
    }
    return lists(type) && (type != SetupType::bier_te || bier);
}

bool Capabilities::reads_sr_policy() const {
    return sr_policy_flags || std::ranges::count(association_types, kSrPolicyAssociation) > 0;
}

Capabilities own_capabilities(Role role, std::optional<BierCapability> bier) {
    Capabilities own{
        .stateful = StatefulCapability{.update = true, .instantiation = true, .color = true},
        .setup_types = {SetupType::sr_mpls},
        .sr = role == Role::pcc ? SrCapability{.max_depth = model::kMaxLabelsInPath}
                                : SrCapability{.unlimited_depth = true},
        .bier = bier,
        .multipath = MultipathCapability{.paths = model::kMaxPaths, .weight = true, .backup = true},
        .association_types = {kSrPolicyAssociation},
        .sr_policy_flags = 0,
    };
    if (bier) {
        own.setup_types.push_back(SetupType::bier_te);
    }
    return own;
}

void check_compatible(Role own_role, const Capabilities& own, const Capabilities& peer) {
    if (peer.lists(SetupType::sr_mpls) && !peer.sr) {
        throw Error(Fault::missing_sr_capability, "the peer lists SR without its capability");
    }
    if (own_role == Role::pce && peer.speaks(SetupType::sr_mpls) && !peer.sr->unlimited_depth &&
        peer.sr->max_depth == 0) {
        throw Error(Fault::zero_msd, "the peer's maximum SID depth is 0");
    }
    if (!peer.setup_types.empty() &&
        std::ranges::none_of(peer.setup_types, [&](SetupType type) { return own.lists(type); })) {
        throw Error(Fault::mismatched_setup_type, "no path setup type in common with the peer");
    }
}

}  // namespace braid::pcep
