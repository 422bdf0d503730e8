#pragma once

#include "control/pcep/lsp_entry.hpp"
#include "control/router/pcc/lsp_store.hpp"
#include "control/router/pcc/terms.hpp"

namespace braid::router {

// The entries of PCRpt messages (RFC 8231 section 6.1), each with an SRP of ID 0.
pcep::LspEntry state_report(LspId id, const Ownership& ownership, model::Lsp lsp,
                            model::LspStatus status, const Terms& terms);
pcep::LspEntry removal_report(LspId id, const Ownership& ownership, const model::Lsp& lsp,
                              const Terms& terms);

// RFC 8231 section 5.6.
pcep::LspEntry end_of_synchronization();

}  // namespace braid::router
