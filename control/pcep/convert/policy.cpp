#include "control/pcep/convert/policy.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "control/pcep/convert/group.hpp"

namespace braid::pcep {
namespace {

using model::CandidateId;
using model::CandidatePath;

// Never sent as an object, but Cisco's speakers and those that imitate them list it in their Open.
constexpr std::uint16_t kCiscoPolicyAssociation = 20;

// The bits of a provisional discriminator above its PLSP-ID, far from what PCEs count through.
constexpr std::uint32_t kProvisionalMark = 0xb7a;
constexpr unsigned kPlspIdBits = 20;

bool is_provisional(const CandidateId& id) {
    return id.origin == model::Origin::pcep && id.discriminator >> kPlspIdBits == kProvisionalMark;
}

// RFC 9862 sections 4.4 and 4.5. Juniper's form has any ID, and needs no candidate path ID.
void check_sr_policy(const AssociationObject& association) {
    const bool standard = association.type == kSrPolicyAssociation;
    if (!association.policy || (standard && !association.candidate)) {
        throw Error(Fault::missing_policy_tlv,
                    fmt::format("the SR Policy association lacks its {}",
                                association.policy ? "candidate path ID" : "color and endpoint"));
    }
    if ((standard && association.id != model::kSrPolicyAssociationId) ||
        association.policy->color == 0) {
        throw Error(Fault::policy_id_mismatch,
                    fmt::format("an SR Policy association with ID {} and color {}", association.id,
                                association.policy->color));
    }
}

const AssociationObject* find_sr_policy(const LspEntry& entry, std::uint16_t type) {
    const AssociationObject* found = nullptr;
    for (const AssociationObject& association : entry.associations) {
        if (association.type == type) {
            check_sr_policy(association);
            if (found != nullptr) {
                throw Error(Fault::cannot_join_association,
                            "two SR Policy associations for one LSP");
            }
            found = &association;
        }
    }
    return found;
}

const VendorObject* find_cisco_color(const LspEntry& entry) {
    const auto found = std::ranges::find_if(
        entry.vendor_information, [](const auto& vendor) { return vendor.color.has_value(); });
    return found == entry.vendor_information.end() ? nullptr : &*found;
}

void read_candidate_id(CandidateId id, Role sender, CandidatePath& candidate) {
    // Pola gives every candidate path an ID of zeros, which can only mean that it has none.
    const bool blank = id.origin == model::Origin{} && id.originator_asn == 0 &&
                       id.originator.is_unspecified() && id.discriminator == 0;
    if (blank || id == candidate.id) {
        return;
    }
    // What a PCE makes must not win the ties that the headend's own file wins.
    if (sender == Role::pce && id.origin == model::Origin::configuration) {
        id.origin = model::Origin::pcep;
    }
    if (candidate.color && !is_provisional(candidate.id) && id != candidate.id) {
        throw Error(Fault::candidate_id_mismatch, "a candidate path cannot change its ID");
    }
    candidate.id = id;
}

void read_association(const AssociationObject& association, Role sender, CandidatePath& candidate) {
    const PolicyIdTlv& policy = *association.policy;
    if (candidate.color &&
        (association.remove || policy != PolicyIdTlv{*candidate.color, candidate.endpoint})) {
        throw Error(Fault::policy_id_mismatch, "a candidate path cannot leave its policy");
    }
    if (association.candidate) {
        read_candidate_id(*association.candidate, sender, candidate);
    }
    candidate.color = policy.color;
    candidate.endpoint = policy.endpoint;
    candidate.preference = association.preference.value_or(CandidatePath{}.preference);
    candidate.policy_name = association.policy_name.value_or(candidate.policy_name);
    candidate.candidate_name = association.candidate_name.value_or(candidate.candidate_name);
}

void read_bare_color(const LspEntry& entry, Role sender, CandidatePath& candidate) {
    const LspObject& lsp = *entry.lsp;
    const VendorObject* cisco = find_cisco_color(entry);
    const auto color = lsp.color || cisco == nullptr ? lsp.color : cisco->color;
    if (cisco != nullptr) {
        candidate.preference = cisco->preference.value_or(candidate.preference);
    }
    if (candidate.color) {
        if (color && color != candidate.color) {
            throw Error(Fault::invalid_color, "a candidate path cannot change its color");
        }
        return;
    }
    if (entry.end_points) {
        candidate.endpoint = entry.end_points->destination;
    } else if (lsp.identifiers && !lsp.identifiers->endpoint.is_unspecified()) {
        candidate.endpoint = lsp.identifiers->endpoint;
    } else if (sender == Role::pce && color && !lsp.identifiers &&
               candidate.endpoint.is_unspecified()) {
        throw Error(Fault::missing_end_points, "a color without an endpoint");
    }
    if (color == 0U) {
        throw Error(Fault::invalid_color, "an SR Policy cannot have color 0");
    }
    candidate.color = color;
}

std::optional<std::string> unless_empty(const std::string& name) {
    return name.empty() ? std::nullopt : std::optional(name);
}

}  // namespace

ColorForm color_form_of(const Capabilities& peer) {
    if (peer.reads_sr_policy()) {
        return ColorForm::association;
    }
    if (peer.lists_association(kJuniperPolicyAssociation)) {
        return ColorForm::juniper;
    }
    if (peer.reads_color_tlv()) {
        return ColorForm::tlv;
    }
    return peer.lists_association(kCiscoPolicyAssociation) ? ColorForm::cisco : ColorForm::none;
}

ColorForm color_form_of(const LspEntry& entry) {
    const auto has = [&](std::uint16_t type) {
        return std::ranges::count(entry.associations, type, &AssociationObject::type) > 0;
    };
    if (has(kSrPolicyAssociation)) {
        return ColorForm::association;
    }
    if (has(kJuniperPolicyAssociation)) {
        return ColorForm::juniper;
    }
    if (entry.lsp && entry.lsp->color) {
        return ColorForm::tlv;
    }
    return find_cisco_color(entry) != nullptr ? ColorForm::cisco : ColorForm::none;
}

void check_association_types(const LspEntry& entry) {
    for (const AssociationObject& association : entry.associations) {
        if (!association.is_sr_policy() && !is_bidirectional(association)) {
            throw Error(Fault::unsupported_association,
                        fmt::format("association type {}", association.type));
        }
    }
}

CandidateId provisional_id(const model::IpAddress& originator, PlspId id) {
    return {.origin = model::Origin::pcep,
            .originator = originator,
            .discriminator = kProvisionalMark << kPlspIdBits | id};
}

void read_policy(const LspEntry& entry, Role sender, CandidatePath& candidate) {
    const AssociationObject* association = find_sr_policy(entry, kSrPolicyAssociation);
    if (association == nullptr) {
        association = find_sr_policy(entry, kJuniperPolicyAssociation);
    }
    if (association != nullptr) {
        read_association(*association, sender, candidate);
    } else {
        read_bare_color(entry, sender, candidate);
    }
    // Like the preference, it is restated with the association. A PCE that is silent about it
    // leaves what the headend's file says.
    const bool restated =
        sender == Role::pcc ||
        (association != nullptr && candidate.id.origin != model::Origin::configuration);
    candidate.explicit_null = entry.lsp->explicit_null.value_or(
        restated ? model::ExplicitNull::automatic : candidate.explicit_null);
}

void write_policy(LspEntry& entry, const CandidatePath& candidate, const model::IpAddress& headend,
                  ColorForm form) {
    if (!candidate.color || form == ColorForm::none) {
        return;
    }
    if (form == ColorForm::tlv) {
        entry.lsp->color = candidate.color;
        return;
    }
    if (form == ColorForm::cisco) {
        entry.vendor_information.push_back(
            {.color = candidate.color, .preference = candidate.preference});
        return;
    }
    AssociationObject association{.type = kJuniperPolicyAssociation,
                                  .id = model::kSrPolicyAssociationId,
                                  .source = headend,
                                  .policy = PolicyIdTlv{*candidate.color, candidate.endpoint},
                                  .candidate = candidate.id,
                                  .preference = candidate.preference};
    if (form == ColorForm::association) {
        association.type = kSrPolicyAssociation;
        association.policy_name = unless_empty(candidate.policy_name);
        association.candidate_name = unless_empty(candidate.candidate_name);
    }
    entry.associations.push_back(std::move(association));
}

void write_explicit_null(LspEntry& entry, const CandidatePath& candidate,
                         const Capabilities& receiver) {
    if (candidate.explicit_null != model::ExplicitNull::automatic && receiver.sr_policy &&
        receiver.sr_policy->explicit_null) {
        entry.lsp->explicit_null = candidate.explicit_null;
    }
}

model::IpAddress in_family_of(const model::IpAddress& other, const model::IpAddress& address) {
    return address.family() == other.family() ? address : other.masked(0);
}

}  // namespace braid::pcep
