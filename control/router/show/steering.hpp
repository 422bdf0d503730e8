#pragma once

#include "control/api/json_text.hpp"
#include "control/router/show/route_index.hpp"

namespace braid::router {

// An item for each kind of thing that steers into the policy: how many do, and the first few.
void write_steering(api::JsonText& json, const Policy& policy, RouteIndex& routes);

}  // namespace braid::router
