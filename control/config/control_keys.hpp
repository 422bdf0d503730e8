#pragma once

#include "control/config/router_config.hpp"
#include "control/config/value.hpp"

// The keys of a router's policies and trees that concern its PCEs.
namespace braid::config {

// `delegate`, `request`, and the constraints `bandwidth`, `metric`, `max-metric` and `objective`.
Control read_control(const Mapping& entry, const Pcep& pcep);

// `association`, and what its LSP-IDENTIFIERS need. The candidate has its endpoint and setup type.
void read_association(const Mapping& policy, const RouterConfig& config,
                      model::CandidatePath& candidate);

}  // namespace braid::config
