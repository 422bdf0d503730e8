#pragma once

#include "control/config/pce_config.hpp"

// What a PCE's file omits is given out in the file's order, passing over all that it does give.
namespace braid::config {

// "A-B", then "A-B-2" and so on.
void assign_link_names(Topology& topology);
void assign_router_ids(Topology& topology);
// Node and adjacency SIDs, clear of the policies' binding SIDs too. False if labels run out.
[[nodiscard]] bool assign_sids(Topology& topology, const Entries& entries);
// For a PCE that listens on loopback, where no session can come from any other address.
void assign_lab_addresses(PceConfig& config);

}  // namespace braid::config
