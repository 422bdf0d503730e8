#pragma once

#include "control/api/server.hpp"
#include "control/pce/changes.hpp"
#include "control/pce/reload/reloader.hpp"

namespace braid::pce {

void add_routes(api::Server& api, const Server& server, Controller& controller, Changes& changes,
                Reloader& reloader);

}  // namespace braid::pce
