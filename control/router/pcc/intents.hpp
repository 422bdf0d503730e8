#pragma once

#include "control/pcep/lsp_entry.hpp"
#include "control/router/pcc/lsp_store.hpp"
#include "control/router/pcc/terms.hpp"

// What the router itself wants of a PCE: paths that meet constraints, and multicast flows.
namespace braid::router {

// Adds the LSP's constraints and a tree's leaves to a request or a report.
void write_intent(pcep::LspEntry& entry, const Intent& intent, pcep::SetupType type,
                  const Terms& terms);

// The request of a PCReq for an LSP of the file.
pcep::LspEntry computation_request(std::uint32_t request_id, LspId id, const Record& record,
                                   const model::Lsp& lsp, const Terms& terms);

// A join or a leave (draft-chen-pce-bier-te-path-06 section 3.2).
pcep::LspEntry membership_report(LspId id, const model::Lsp& join,
                                 pcep::AssistantOperation operation, const Terms& terms);

}  // namespace braid::router
