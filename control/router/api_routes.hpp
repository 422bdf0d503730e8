#pragma once

#include <functional>

#include "control/api/server.hpp"
#include "control/router/pcc/joins.hpp"
#include "control/router/show/views.hpp"

namespace braid::router {

using PortSwitch = std::function<void(tables::PortId port, bool enabled)>;

// `views`, `pcep` and `joins` must outlive the server's last request.
void add_api_routes(api::Server& server, const Views& views, PcepClient& pcep, Joins& joins,
                    PortSwitch set_port);

}  // namespace braid::router
