#pragma once

#include <vector>

#include "control/router/forwarding/forwarding.hpp"

namespace braid::router {

// The IDs, as they are now, of the candidate paths and of the trees that start at this router.
std::vector<LspId> forward_candidate_ids(const Forwarding& forwarding);
std::vector<LspId> tree_ids(const Forwarding& forwarding);

// For each path, the part of the candidate's flows that belongs on it, given which paths carry
// traffic now. `paths` are those of its model. All are 0 unless it is active.
std::vector<double> wanted_shares(const Candidate& candidate,
                                  const std::vector<model::Path>& paths);

}  // namespace braid::router
