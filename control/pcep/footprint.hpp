#pragma once

#include <cstddef>
#include <span>

#include "control/model/lsp.hpp"
#include "control/pcep/lsp_entry.hpp"

// Roughly the bytes that a value holds outside itself. A peer chooses their number, so a limit on
// how many values it may leave with us bounds no memory unless it counts these too.
namespace braid::pcep {

std::size_t footprint(const model::Lsp& lsp);
std::size_t footprint(const Constraints& constraints);
std::size_t footprint(std::span<const P2mpEndPointsObject> end_points);
std::size_t footprint(const LspEntry& entry);

}  // namespace braid::pcep
