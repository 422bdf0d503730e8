#pragma once

#include "control/config/value.hpp"
#include "control/router/show/views.hpp"

namespace braid::router::inspect {

// Takes a frame of the described flow through a dry run of the stages, and says what became of it
// and why. Throws config::Error or api::Error.
api::Json trace(const config::Value& request, const Views& views, runtime::Dataplane& dataplane);

}  // namespace braid::router::inspect
