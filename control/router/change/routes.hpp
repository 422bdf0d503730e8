#pragma once

#include "control/api/server.hpp"
#include "control/router/change/change_queue.hpp"

namespace braid::router {

// `apply`, `delete` and `reload`. `changes` must outlive the server's last request.
void add_change_routes(api::Server& server, ChangeQueue& changes);

}  // namespace braid::router
