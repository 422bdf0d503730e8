#pragma once

#include "control/api/server.hpp"
#include "control/pce/change/changes.hpp"
#include "control/pce/change/reloader.hpp"

namespace braid::pce {

void add_routes(api::Server& api, const Server& server, Controller& controller, Changes& changes,
                Reloader& reloader);

}  // namespace braid::pce
