#pragma once

#include <optional>

#include "control/model/lsp.hpp"
#include "control/pcep/lsp_entry.hpp"

// An LSP's membership of a bidirectional association group (RFC 8697, RFC 9059).
namespace braid::pcep {

bool is_bidirectional(const AssociationObject& association);

// Of a new LSP that states none and has an empty ERO: SR, unless its group is for RSVP-TE.
SetupType likely_setup_type(const LspEntry& entry);

// Joins, changes or leaves the group as the entry says, and keeps it if the entry is silent. The R
// flag means nothing in a message that creates the LSP. Throws Error.
void read_membership(const LspEntry& entry, bool creates, model::CandidatePath& candidate);

// Sets the tunnel of an LSP that is, or may yet be, a member. The candidate has its endpoint. What
// the entry doesn't say is taken to start at `headend` or, for a reverse LSP, to end there.
void read_tunnel(const LspEntry& entry, const model::IpAddress& headend,
                 model::CandidatePath& candidate);

// Both write nothing for a receiver that did not list the group's type.
void write_membership(LspEntry& entry, const model::CandidatePath& candidate,
                      const Capabilities& receiver);
void write_departure(LspEntry& entry, const model::GroupKey& group, const Capabilities& receiver);

}  // namespace braid::pcep
