#pragma once

#include <vector>

#include "control/model/lsp.hpp"
#include "control/pcep/lsp_entry.hpp"

// Steering by destination prefix (RFC 9168).
namespace braid::pcep {

using Flowspecs = std::vector<model::Flowspec>;

// Adds, changes and removes as the entry says, and keeps the rest. Throws Error.
void read_flowspecs(const LspEntry& entry, Flowspecs& flowspecs);

void write_flowspecs(LspEntry& entry, const Flowspecs& flowspecs);
// Withdraws those of `old` that `flowspecs` lacks.
void write_removed_flowspecs(LspEntry& entry, const Flowspecs& old, const Flowspecs& flowspecs);

// At least as many bytes as write_flowspecs() needs.
std::size_t signaled_size(const Flowspecs& flowspecs);

}  // namespace braid::pcep
