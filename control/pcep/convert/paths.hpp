#pragma once

#include <optional>
#include <span>
#include <vector>

#include "control/model/lsp.hpp"
#include "control/pcep/lsp_entry.hpp"

// Segment lists between the model and draft-ietf-pce-multipath-04's PATH-ATTRIB and ERO pairs.
namespace braid::pcep {

using Multipath = std::optional<MultipathCapability>;

// Throws unless the entry has EROs, attributed all or not at all, and only as `sender` may.
void check_path_list(const LspEntry& entry, const Multipath& sender);

// The entry's EROs; none for a lone empty one. A path that is given by indexes or NAIs comes out
// with no labels. Throws Error.
std::vector<model::Path> read_paths(const LspEntry& entry, const Multipath& sender);

// Throws if the entry has a path that read_paths() finds no labels for.
void require_labels(const LspEntry& entry);

// The paths that `receiver` may be told of, at most `limit`, and only with what it can read.
// Primaries come before backups, those that are up before the rest, and heavy before light.
// `states` is empty or has one for each path, and is cut down with them.
void fit_paths(std::vector<model::Path>& paths, std::vector<model::OperationalState>& states,
               const Multipath& receiver, std::size_t limit);

// Writes fitted paths as the entry's EROs and, if they have states, those that are up as its RROs.
void write_paths(LspEntry& entry, std::span<const model::Path> paths,
                 std::span<const model::OperationalState> states, const Multipath& receiver);

}  // namespace braid::pcep
