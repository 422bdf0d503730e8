#pragma once

#include <string>
#include <vector>

#include "control/pce/state/store.hpp"

namespace braid::pce {

// An entry that no longer suits the topology. It stays in the store, for when it does again.
struct UnsuitedEntry {
    Store::Entry entry;
    std::string cause;
};

// Puts the store's entries over the file's, each in the place of its namesake if it has one.
std::vector<UnsuitedEntry> overlay_stored_entries(config::PceConfig& config, Store& store);

}  // namespace braid::pce
