#pragma once

#include "control/pcep/lsp_entry.hpp"
#include "control/router/pcc/lsp_store.hpp"
#include "control/router/pcc/terms.hpp"

namespace braid::router {

// What one PCE is told of who owns an LSP.
struct Ownership {
    bool initiated = false;
    bool delegated = false;  // to this PCE
};

// The entries of PCRpt messages (RFC 8231 section 6.1), each with an SRP of ID 0.
pcep::LspEntry state_report(LspId id, const Ownership& ownership, model::Lsp lsp,
                            model::LspStatus status, const Terms& terms);
pcep::LspEntry removal_report(LspId id, const Ownership& ownership, const model::Lsp& lsp,
                              const Terms& terms);

// Adds to a state report what the LSP has lost since it was `old`: a binding SID, a group,
// flowspecs. Each holds until a report withdraws it.
void report_withdrawals(pcep::LspEntry& report, const model::Lsp& old, const model::Lsp& lsp,
                        const Terms& terms);
// Whether the LSP has any of those to lose.
bool has_withdrawables(const model::Lsp& lsp);

// What a PCReq says of the candidate itself: END-POINTS, associations, a vendor's color and, to a
// stateful PCE, the LSP object.
pcep::LspEntry path_request(LspId id, const model::CandidatePath& candidate, const Terms& terms);

// Whether a report can say all there is to say of the candidate, RROs aside.
bool fits_one_report(const model::CandidatePath& candidate);

// RFC 8231 section 5.6.
pcep::LspEntry end_of_synchronization();

}  // namespace braid::router
