#pragma once

#include "control/api/stream.hpp"
#include "control/router/show/views.hpp"

namespace braid::router {

// GET /metrics. docs/metrics.md lists them.
api::Stream metrics_stream(const Views& views);

}  // namespace braid::router
