#pragma once

#include <optional>

#include "control/pcep/objects.hpp"

// An LSP's one MPLS binding SID (RFC 9604).
namespace braid::pcep {

// The binding SID that a PCE's request leaves an LSP with. Throws Error.
std::optional<model::Label> requested_binding(const LspObject& lsp,
                                              std::optional<model::Label> current);

// The binding SID that a PCC's report leaves an LSP with. Throws Error.
std::optional<model::Label> reported_binding(const LspObject& lsp,
                                             std::optional<model::Label> current);

// Announces `current`, and withdraws `previous` if that differs.
void write_binding(LspObject& lsp, std::optional<model::Label> previous,
                   std::optional<model::Label> current);

}  // namespace braid::pcep
