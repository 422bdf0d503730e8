#pragma once

#include <optional>

#include "control/model/lsp.hpp"
#include "control/pcep/lsp_entry.hpp"

// What makes an LSP a candidate path of an SR Policy: its association (RFC 9862), its color
// (RFC 9863) and its binding SID (RFC 9604).
namespace braid::pcep {

inline constexpr std::uint16_t kSrPolicyAssociationId = 1;

// Throws unless every association is of a type that Braid has, and well formed. Returns the SR
// Policy's, if there is one.
const AssociationObject* find_sr_policy(const LspEntry& entry);

// Sets color, endpoint, preference, identifier and names, as far as the entry gives them. A
// candidate that already has a color must keep its policy and identifier. Throws Error.
void read_policy(const LspEntry& entry, model::CandidatePath& candidate);

// Writes them in the best form that `receiver` reads. The entry has its LSP object.
void write_policy(LspEntry& entry, const model::CandidatePath& candidate,
                  const model::IpAddress& headend, const Capabilities& receiver);

// The binding SID that a PCE's request leaves an LSP with. Throws Error.
std::optional<model::Label> requested_binding(const LspObject& lsp,
                                              std::optional<model::Label> current);

// The binding SID that a PCC's report leaves an LSP with. Throws Error.
std::optional<model::Label> reported_binding(const LspObject& lsp,
                                             std::optional<model::Label> current);

// Announces `current`, and withdraws `previous` if that differs.
void write_binding(LspObject& lsp, std::optional<model::Label> previous,
                   std::optional<model::Label> current);

// `address` where it can stand beside `other` in one object, else the unspecified address.
model::IpAddress in_family_of(const model::IpAddress& other, const model::IpAddress& address);

}  // namespace braid::pcep
