#pragma once

#include "control/api/stream.hpp"
#include "control/router/show/views.hpp"

namespace braid::router {

// GET /v1/traffic: the counters that rates are made from, and little else.
api::Stream traffic_stream(const Views& views);

}  // namespace braid::router
