#pragma once

#include <optional>
#include <stdexcept>

#include "control/config/pce_config.hpp"
#include "control/pce/lsp_database.hpp"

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
pcep::LspEntry creation(model::Lsp wanted, const Recipient& pcc);
// Absent if the PCC already has all that it could be told.
std::optional<pcep::LspEntry> update(pcep::PlspId id, const ReportedLsp& reported,
                                     model::Lsp wanted, const Recipient& pcc);

// As update(), but withdraws the binding SID and gives no other.
pcep::LspEntry unbinding(pcep::PlspId id, const ReportedLsp& reported, model::Lsp wanted,
                         const Recipient& pcc);

pcep::LspEntry removal(pcep::PlspId id, const ReportedLsp& reported);
// Asks for the delegation of an orphan (RFC 8281 section 6).
pcep::LspEntry claim(pcep::PlspId id, const ReportedLsp& reported);
// Gives a delegation back (RFC 8231 section 5.7.3).
pcep::LspEntry release(pcep::PlspId id, const ReportedLsp& reported);

// Whether a PCUpd can turn the one into the other: no update changes a policy or a flow.
bool is_updatable(const ReportedLsp& reported, const model::Lsp& wanted, const Recipient& pcc);

}  // namespace braid::pce
