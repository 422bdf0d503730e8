#pragma once

#include "control/api/server.hpp"
#include "control/pce/controller.hpp"

// What the PCE's API shows of LSPs: those that PCCs report, followed by those that are wanted and
// that no PCC reports.
namespace braid::pce {

// `controller` must outlive the server's last request.
void add_view_routes(api::Server& server, const Controller& controller);

}  // namespace braid::pce
