#pragma once

#include <vector>

#include "control/pcep/convert/paths.hpp"

namespace braid::pcep {

// Leaves the paths that `receiver` may be told of, at most `limit` forward ones, and only with what
// it can read. Primaries come before backups, those that are up before the rest, and heavy before
// light. `states` is empty or has one for each forward path, and is cut down with them.
void fit_paths(model::CandidatePath& candidate, std::vector<model::OperationalState>& states,
               const Dialect& receiver, std::size_t limit);

}  // namespace braid::pcep
