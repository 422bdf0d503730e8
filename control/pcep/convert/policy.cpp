#include "control/pcep/convert/policy.hpp"

#include <fmt/core.h>

namespace braid::pcep {
namespace {

// RFC 9862 sections 4.4 and 4.5.
void check_sr_policy(const AssociationObject& association) {
    if (!association.policy || !association.candidate) {
        throw Error(Fault::missing_policy_tlv,
                    fmt::format("the SR Policy association lacks its {}",
                                association.policy ? "candidate path ID" : "color and endpoint"));
    }
    if (association.id != kSrPolicyAssociationId || association.policy->color == 0) {
        throw Error(Fault::policy_id_mismatch,
                    fmt::format("an SR Policy association with ID {} and color {}", association.id,
                                association.policy->color));
    }
}

void read_association(const AssociationObject& association, model::CandidatePath& candidate) {
    const PolicyIdTlv& policy = *association.policy;
    if (candidate.color) {
        if (association.remove || policy != PolicyIdTlv{*candidate.color, candidate.endpoint}) {
            throw Error(Fault::policy_id_mismatch, "a candidate path cannot leave its policy");
        }
        if (*association.candidate != candidate.id) {
            throw Error(Fault::candidate_id_mismatch, "a candidate path cannot change its ID");
        }
    }
    candidate.color = policy.color;
    candidate.endpoint = policy.endpoint;
    candidate.id = *association.candidate;
    candidate.preference = association.preference.value_or(model::CandidatePath{}.preference);
    candidate.policy_name = association.policy_name.value_or(candidate.policy_name);
    candidate.candidate_name = association.candidate_name.value_or(candidate.candidate_name);
}

std::optional<std::string> unless_empty(const std::string& name) {
    return name.empty() ? std::nullopt : std::optional(name);
}

}  // namespace

const AssociationObject* find_sr_policy(const LspEntry& entry) {
    const AssociationObject* found = nullptr;
    for (const AssociationObject& association : entry.associations) {
        if (association.type != kSrPolicyAssociation) {
            throw Error(Fault::unsupported_association,
                        fmt::format("association type {}", association.type));
        }
        check_sr_policy(association);
        if (found != nullptr) {
            throw Error(Fault::cannot_join_association, "two SR Policy associations for one LSP");
        }
        found = &association;
    }
    return found;
}

void read_policy(const LspEntry& entry, model::CandidatePath& candidate) {
    if (const AssociationObject* association = find_sr_policy(entry)) {
        read_association(*association, candidate);
        return;
    }
    const LspObject& lsp = *entry.lsp;
    if (candidate.color) {
        if (lsp.color && lsp.color != candidate.color) {
            throw Error(Fault::invalid_color, "a candidate path cannot change its color");
        }
        return;
    }
    if (entry.end_points) {
        candidate.endpoint = entry.end_points->destination;
    } else if (lsp.identifiers) {
        candidate.endpoint = lsp.identifiers->endpoint;
    } else if (lsp.color && candidate.endpoint.is_unspecified()) {
        throw Error(Fault::missing_end_points, "a color without an endpoint");
    }
    if (lsp.color == 0U) {
        throw Error(Fault::invalid_color, "an SR Policy cannot have color 0");
    }
    candidate.color = lsp.color;
}

void write_policy(LspEntry& entry, const model::CandidatePath& candidate,
                  const model::IpAddress& headend, const Capabilities& receiver) {
    if (!candidate.color) {
        return;
    }
    if (receiver.reads_sr_policy()) {
        entry.associations.push_back({.type = kSrPolicyAssociation,
                                      .id = kSrPolicyAssociationId,
                                      .source = headend,
                                      .policy = PolicyIdTlv{*candidate.color, candidate.endpoint},
                                      .policy_name = unless_empty(candidate.policy_name),
                                      .candidate = candidate.id,
                                      .candidate_name = unless_empty(candidate.candidate_name),
                                      .preference = candidate.preference});
    } else if (receiver.reads_color_tlv()) {
        entry.lsp->color = candidate.color;
    }
}

// RFC 9604 section 5. An LSP has one binding SID here, and the PCE chooses it.
std::optional<model::Label> requested_binding(const LspObject& lsp,
                                              std::optional<model::Label> current) {
    const BindingTlv* wanted = nullptr;
    bool withdrawn = false;
    for (const BindingTlv& binding : lsp.bindings) {
        if (binding.remove) {
            if (!binding.label || binding.label != current) {
                throw Error(Fault::cannot_remove_binding, "the LSP has no such binding SID");
            }
            withdrawn = true;
        } else if (!binding.is_mpls()) {
            throw Error(Fault::binding_unavailable, "a binding SID that is not a label");
        } else if (!binding.label) {
            throw Error(Fault::cannot_allocate_binding, "the router chooses no binding SIDs");
        } else if (*binding.label < model::kFirstUnreservedLabel) {
            throw Error(Fault::invalid_binding,
                        fmt::format("binding SID {} is a reserved label", *binding.label));
        } else if (wanted != nullptr && wanted->label != binding.label) {
            throw Error(Fault::binding_unavailable, "two binding SIDs for one LSP");
        } else if (wanted != nullptr && wanted->type != binding.type) {
            throw Error(Fault::inconsistent_bindings, "one binding SID in two types");
        } else {
            wanted = &binding;
        }
    }
    if (wanted != nullptr) {
        return wanted->label;
    }
    return withdrawn ? std::nullopt : current;
}

std::optional<model::Label> reported_binding(const LspObject& lsp,
                                             std::optional<model::Label> current) {
    for (const BindingTlv& binding : lsp.bindings) {
        if (!binding.label) {
            continue;
        }
        if (*binding.label < model::kFirstUnreservedLabel) {
            throw Error(Fault::bad_label,
                        fmt::format("binding SID {} is a reserved label", *binding.label));
        }
        if (!binding.remove) {
            current = binding.label;
        } else if (binding.label == current) {
            current.reset();
        }
    }
    return current;
}

void write_binding(LspObject& lsp, std::optional<model::Label> previous,
                   std::optional<model::Label> current) {
    if (previous && previous != current) {
        lsp.bindings.push_back({.remove = true, .label = previous});
    }
    if (current) {
        lsp.bindings.push_back({.label = current});
    }
}

model::IpAddress in_family_of(const model::IpAddress& other, const model::IpAddress& address) {
    return address.family() == other.family() ? address : other.masked(0);
}

}  // namespace braid::pcep
