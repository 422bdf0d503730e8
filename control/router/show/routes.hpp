#pragma once

#include "control/api/server.hpp"
#include "control/router/show/views.hpp"

namespace braid::router {

// `views` must outlive the server's last request.
void add_view_routes(api::Server& server, const Views& views);

}  // namespace braid::router
