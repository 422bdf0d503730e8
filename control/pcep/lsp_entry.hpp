#pragma once

#include <optional>
#include <vector>

#include "control/pcep/message.hpp"

namespace braid::pcep {

// An ERO or an RRO, with the PATH-ATTRIB before it if there is one.
struct SignaledPath {
    std::optional<PathAttribObject> attributes;
    Route route;

    bool operator==(const SignaledPath&) const = default;
};

// What a PCRpt, PCUpd or PCInitiate says of one LSP. A message may hold many.
struct LspEntry {
    std::optional<SrpObject> srp;
    std::optional<LspObject> lsp;
    std::optional<EndPointsObject> end_points;
    std::vector<AssociationObject> associations;
    std::vector<SignaledPath> intended;  // the EROs
    std::vector<SignaledPath> actual;    // the RROs
    std::optional<Error> error;          // the first among its objects

    // Throws `error`, or the Error for a missing LSP object.
    void check() const;
    // As the SRP says; where it doesn't, as the first ERO shows beyond doubt.
    std::optional<SetupType> setup_type() const;
};

// Never empty: a message without objects is one entry that lacks everything.
std::vector<LspEntry> split_entries(Message message);

// A message of one entry, with its objects in the order that `type` prescribes.
Message to_message(MessageType type, LspEntry entry);

}  // namespace braid::pcep
