#pragma once

#include <memory>

#include "control/api/stream.hpp"
#include "control/config/router_config.hpp"
#include "control/config/value.hpp"
#include "dataplane/runtime/dataplane.hpp"

namespace braid::router::inspect {

// Starts the capture that `request` describes, and gives it as pcapng. Throws config::Error or
// api::Error.
std::shared_ptr<api::Feed> capture(const config::Value& request, const config::RouterConfig& config,
                                   runtime::Dataplane& dataplane);

}  // namespace braid::router::inspect
