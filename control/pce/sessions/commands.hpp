#pragma once

#include <optional>
#include <stdexcept>

#include "control/pce/sessions/headends.hpp"
#include "control/pce/sessions/lsp_database.hpp"

// The entries of PCInitiate and PCUpd messages, with only what their PCC advertised. The caller
// numbers their SRPs.
namespace braid::pce {

struct Recipient {
    const config::Node& node;
    const pcep::Capabilities& capabilities;
};

// Why an LSP cannot be put to a PCC.
class Unsendable : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

// These three throw Unsendable.
pcep::LspEntry creation(Wanted wanted, const Recipient& pcc);
// Absent if the PCC already has all that it could be told, unless it must be told `anyway`.
std::optional<pcep::LspEntry> update(const ReportedLsp& reported, Wanted wanted,
                                     const Recipient& pcc, bool anyway);
// As update(), but withdraws the binding SID and gives no other.
pcep::LspEntry unbinding(const ReportedLsp& reported, Wanted wanted, const Recipient& pcc);

pcep::LspEntry removal(const ReportedLsp& reported);
// Asks for the delegation of an orphan (RFC 8281 section 6).
pcep::LspEntry claim(const ReportedLsp& reported);
// Gives a delegation back (RFC 8231 section 5.7.3).
pcep::LspEntry release(const ReportedLsp& reported);

// Whether a PCUpd can turn the one into the other: no update changes a policy or a flow.
bool is_updatable(const ReportedLsp& reported, const model::Lsp& wanted, const Recipient& pcc);

}  // namespace braid::pce
