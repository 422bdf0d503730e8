#pragma once

#include <vector>

#include "control/api/change_counts.hpp"
#include "control/pce/change/stored_entries.hpp"
#include "control/pce/controller.hpp"

// What runs, held against what is asked for. Refusals are api::Errors.
namespace braid::pce {

// Refuses a topology that would take a running entry of the API's out of use.
void refuse_stranding(const Controller& controller, const std::vector<UnsuitedEntry>& unsuited);

// At a start, where nothing can be refused: leaves out the file's entries that need what one of the
// API's holds. It must have been deleted when that was applied.
void yield_to_stored_entries(config::Entries& entries);

// The counts of what applying these would add and change.
api::ChangeCounts count_differences(const Controller& controller, const config::Entries& entries);

// Completes the revision with what it removes, and with whether the topology changes. Returns the
// counts of what is added, changed and removed. Refuses an entry that needs what another holds.
api::ChangeCounts find_differences(const Controller& controller, Controller::Revision& revision);

}  // namespace braid::pce
