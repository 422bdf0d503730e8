#pragma once

#include "control/api/server.hpp"
#include "control/router/show/views.hpp"

namespace braid::router {

// Serves `trace` and `capture`. It is destroyed before the data plane and the io_context are.
class Inspector {
public:
    Inspector(boost::asio::io_context& /*io*/, api::Server& /*server*/, const Views& /*views*/,
              runtime::Dataplane& /*dataplane*/) {}
};

}  // namespace braid::router
