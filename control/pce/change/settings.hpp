#pragma once

#include "control/config/pce_config.hpp"

// The keys of a PCE's file other than its nodes, links and entries.
namespace braid::pce {

// Throws a config::Conflict that names each key that differs and is read only at the start.
void refuse_fixed_settings(const config::PceConfig& running, const config::PceConfig& next);
// How many of the others differ.
std::size_t count_live_settings(const config::PceConfig& running, const config::PceConfig& next);

}  // namespace braid::pce
