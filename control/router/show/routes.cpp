#include "control/router/show/routes.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "control/router/show/lists.hpp"
#include "control/router/show/metrics.hpp"
#include "control/router/show/traffic.hpp"

namespace braid::router {

void add_view_routes(api::Server& server, const Views& views) {
    using api::Request;
    for (const auto& [what, view] : {std::pair{"ports", &Views::ports},
                                     {"counters", &Views::counters},
                                     {"sids", &Views::sids}}) {
        server.get(fmt::format("/v1/{}", what),
                   [&views, view = view](const Request&) { return (views.*view)(); });
    }
    for (const auto& [what, stream] : {std::pair{"neighbors", &neighbors_stream},
                                       {"bfd", &bfd_stream},
                                       {"groups", &groups_stream},
                                       {"joins", &joins_stream},
                                       {"routes", &routes_stream},
                                       {"labels", &labels_stream},
                                       {"policies", &policies_stream},
                                       {"multicast", &trees_stream},
                                       {"associations", &associations_stream},
                                       {"traffic", &traffic_stream}}) {
        server.get_stream(fmt::format("/v1/{}", what),
                          [&views, stream = stream](const Request&) { return stream(views); });
    }
    server.get_stream("/v1/routes/{prefix}", [&](const Request& request) {
        return route_for(views, request.parameters.at("prefix"));
    });
    server.get_stream("/v1/policies/{name}", [&](const Request& request) {
        return policies_named(views, request.parameters.at("name"));
    });
    server.get_stream("/v1/multicast/{name}", [&](const Request& request) {
        return trees_named(views, request.parameters.at("name"));
    });
    server.get("/v1/sessions", [&](const Request&) { return views.pcep.sessions(); });
    server.get_metrics([&](const Request&) { return metrics_stream(views); });
}

}  // namespace braid::router
