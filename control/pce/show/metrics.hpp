#pragma once

#include "control/api/start_time.hpp"
#include "control/api/stream.hpp"
#include "control/pce/server.hpp"

namespace braid::pce {

// GET /metrics. docs/metrics.md lists them.
api::Stream metrics_stream(const Server& server, const Controller& controller,
                           const api::StartTime& start_time);

}  // namespace braid::pce
