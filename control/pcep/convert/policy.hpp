#pragma once

#include "control/model/lsp.hpp"
#include "control/pcep/lsp_entry.hpp"

// What makes an LSP a candidate path of an SR Policy: its association (RFC 9862), or its color
// alone (RFC 9863), in their standard and vendors' forms.
namespace braid::pcep {

// In rising order of what they can say. Where an entry has several, the highest counts.
enum class ColorForm : std::uint8_t { none, cisco, tlv, juniper, association };

// The best form that a peer's Open shows it to read.
ColorForm color_form_of(const Capabilities& peer);
ColorForm color_form_of(const LspEntry& entry);

// Throws if the entry has an association of a type that Braid lacks.
void check_association_types(const LspEntry& entry);

// Stands in for a candidate path's identifier until a peer signals one.
model::CandidateId provisional_id(const model::IpAddress& originator, PlspId id);

// Sets color, endpoint, preference, identifier, names and explicit null, as far as the entry gives
// them. A candidate that has a color must keep its policy and identifier. Throws Error.
void read_policy(const LspEntry& entry, Role sender, model::CandidatePath& candidate);

// For both, the entry has its LSP object.
void write_policy(LspEntry& entry, const model::CandidatePath& candidate,
                  const model::IpAddress& headend, ColorForm form);
void write_explicit_null(LspEntry& entry, const model::CandidatePath& candidate,
                         const Capabilities& receiver);

// `address` where it can stand beside `other` in one object, else the unspecified address.
model::IpAddress in_family_of(const model::IpAddress& other, const model::IpAddress& address);

}  // namespace braid::pcep
