#pragma once

#include <string>

#include "control/pce/controller.hpp"

namespace braid::pce {

// SIDs, bits and addresses that a file omits go by its order, so an edit can shift those of nodes
// and links that it leaves alone. The routers would still have the former ones. This throws a
// config::Conflict if they are seen to use such a value, or any assigned one of its kind. Otherwise
// it returns the first shift in words, if there is one and routers are running.
std::string refuse_shifts_in_use(const Controller& controller, const config::PceConfig& next,
                                 const Renumbering& renumbering);

}  // namespace braid::pce
