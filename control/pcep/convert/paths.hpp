#pragma once

#include <optional>
#include <span>
#include <vector>

#include "control/model/lsp.hpp"
#include "control/pcep/convert/route.hpp"
#include "control/pcep/lsp_entry.hpp"

// An LSP's paths between the model and draft-ietf-pce-multipath's PATH-ATTRIB and ERO pairs.
namespace braid::pcep {

using Multipath = std::optional<MultipathCapability>;

// How a peer speaks of paths.
struct Dialect {
    Multipath multipath;
    bool draft_03 = false;  // which can't be told from -04 on the wire
};

// Throws unless the entry has EROs, attributed all or not at all, and only as `sender` may.
void check_path_list(const LspEntry& entry, const Multipath& sender);

// Replaces the candidate's forward and reverse paths by the entry's EROs, read as its setup type
// asks. A lone empty ERO leaves it none. Throws Error.
void read_paths(const LspEntry& entry, const Dialect& sender, const Locality* headend,
                model::CandidatePath& candidate);

// The state of each forward path that read_paths() finds in a report.
std::vector<Operational> read_path_states(const LspEntry& report, const Dialect& sender);

// Writes the paths that fit_paths() has left as the entry's EROs and, if the forward ones have
// states, those that are up as its RROs.
void write_paths(LspEntry& entry, const model::CandidatePath& candidate,
                 std::span<const model::OperationalState> states, const Dialect& receiver);

// At least as many bytes as write_paths() needs for the EROs of these paths, or for their RROs.
std::size_t signaled_size(const std::vector<model::Path>& paths);

}  // namespace braid::pcep
