#pragma once

#include "control/api/server.hpp"
#include "control/router/show/views.hpp"

namespace braid::router {

// Serves `trace` and `capture`. A capture belongs to its client's connection.
void add_inspect_routes(api::Server& server, const Views& views, runtime::Dataplane& dataplane);

}  // namespace braid::router
