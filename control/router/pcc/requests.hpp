#pragma once

#include "control/pcep/lsp_entry.hpp"
#include "control/router/forwarding/lsp_table.hpp"
#include "control/router/pcc/terms.hpp"

// What a PCE's request asks for, as the model has it. Entries have their SRP and LSP objects.
// Faults throw pcep::Error.
namespace braid::router {

// The LSP that a PCInitiate creates (RFC 8281 section 5.3), and that is to have the ID `id`.
model::Lsp initiated_lsp(const pcep::LspEntry& entry, LspId id, const Terms& terms);

// `lsp` as a PCUpd leaves it (RFC 8231 section 6.2).
model::Lsp updated_lsp(const pcep::LspEntry& entry, model::Lsp lsp, const Terms& terms);

// `lsp` with the paths of a PCRep. Only the entry's `intended` need be set.
model::Lsp computed_lsp(const pcep::LspEntry& reply, model::Lsp lsp, const Terms& terms);

}  // namespace braid::router
