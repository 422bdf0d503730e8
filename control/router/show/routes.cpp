#include "control/router/show/routes.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "control/router/show/metrics.hpp"
#include "control/router/show/traffic.hpp"

namespace braid::router {

void add_view_routes(api::Server& server, const Views& views) {
    using api::Request;
    for (const auto& [what, view] : {std::pair{"ports", &Views::ports},
                                     {"counters", &Views::counters},
                                     {"neighbors", &Views::neighbors},
                                     {"bfd", &Views::bfd},
                                     {"groups", &Views::groups},
                                     {"sids", &Views::sids},
                                     {"labels", &Views::labels},
                                     {"multicast", &Views::multicast},
                                     {"associations", &Views::associations}}) {
        server.get(fmt::format("/v1/{}", what),
                   [&views, view = view](const Request&) { return (views.*view)(); });
    }
    server.get_list("/v1/routes", [&](const api::AddRow& add_row) { views.routes(add_row); });
    server.get_list("/v1/policies", [&](const api::AddRow& add_row) { views.policies(add_row); });
    server.get("/v1/sessions", [&](const Request&) { return views.pcep.sessions(); });
    server.get("/v1/joins", [&](const Request&) { return views.pcep.joins(); });
    server.get_stream("/v1/traffic", [&] { return traffic_stream(views); });
    server.get_metrics([&] { return metrics_stream(views); });
}

}  // namespace braid::router
