#pragma once

#include <string>

#include "control/pcep/lsp_entry.hpp"
#include "control/pcep/message.hpp"

// PCErr messages (RFC 5440 section 6.7, RFC 8231 section 6.3).
namespace braid::pcep {

Message refusal(Fault fault);

// Names the entry by its RP or SRP, and by its LSP where the error calls for that.
Message refusal(Fault fault, const LspEntry& entry);

// Refuses a whole PCReq or PCRep, naming each of its RPs.
Message refusal(Fault fault, const Message& computation);

// A peer's PCErr for the log, as "request 7: 19/3 (invalid operation)".
std::string describe_errors(const Message& message);

}  // namespace braid::pcep
