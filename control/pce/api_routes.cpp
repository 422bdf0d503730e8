#include "control/pce/api_routes.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "control/api/entry_requests.hpp"
#include "control/pce/show/lists.hpp"
#include "control/pce/show/metrics.hpp"

namespace braid::pce {
namespace {

constexpr std::size_t kMaxWaitingChanges = 256;

}  // namespace

void add_routes(api::Server& api, const Server& server, Controller& controller, Changes& changes,
                Reloader& reloader) {
    using api::Json;
    using api::Reply;
    using api::Request;
    api.get("/v1/sessions", [&](const Request&) { return server.sessions(); });
    for (const auto& [what, stream] : {std::pair{"policies", &policies_stream},
                                       {"multicast", &trees_stream},
                                       {"joins", &joins_stream},
                                       {"associations", &associations_stream},
                                       {"plan", &plan_stream},
                                       {"topology", &topology_stream}}) {
        api.get_stream(fmt::format("/v1/{}", what),
                       [&, stream = stream](const Request&) { return stream(controller); });
    }
    api.get_stream("/v1/policies/{name}", [&](const Request& request) {
        return policies_named(controller, request.parameters.at("name"));
    });
    api.get_stream("/v1/multicast/{name}", [&](const Request& request) {
        return trees_named(controller, request.parameters.at("name"));
    });
    api.get_metrics([&, start_time = api::StartTime()](const Request&) {
        return metrics_stream(server, controller, start_time);
    });

    const auto change = [&](std::string_view method, const std::string& pattern,
                            api::SlowHandler handler) {
        api.serve(method, pattern,
                  [&controller, handler = std::move(handler)](const Request& request,
                                                              const Reply& reply) {
                      if (controller.planner().proposal_count() >= kMaxWaitingChanges) {
                          throw api::Error(api::Status::unavailable,
                                           fmt::format("the limit of {} waiting changes is reached",
                                                       kMaxWaitingChanges));
                      }
                      handler(request, reply);
                      controller.advance(std::chrono::steady_clock::now());
                  });
    };
    change("POST", "/v1/apply", [&](const Request& request, const Reply& reply) {
        const Json body = request.json();
        changes.apply(api::text_in(body, "text"), api::text_in(body, "origin", "the request"),
                      reply);
    });
    change("POST", "/v1/reload",
           [&](const Request&, const Reply& reply) { reloader.reload(reply); });
    change("POST", "/v1/reoptimize", [&](const Request&, const Reply& reply) {
        controller.planner().reoptimize();
        reply(api::Response::of(Json::object()));
    });
    change("PUT", "/v1/links/{name}", [&](const Request& request, const Reply& reply) {
        reply(
            api::Response::of(changes.change_link(request.parameters.at("name"), request.json())));
    });
    for (const Store::Kind kind : {Store::Kind::policy, Store::Kind::tree}) {
        const std::string list = kind == Store::Kind::policy ? "policies" : "multicast";
        change("PUT", "/v1/" + list + "/{name}",
               [&changes, list](const Request& request, const Reply& reply) {
                   changes.apply(api::as_file(request, list), "the request", reply);
               });
        const auto erase = [&changes, kind](const Request& request, const Reply& reply) {
            const auto headend = request.parameters.find("headend");
            const auto node =
                headend != request.parameters.end() ? std::optional(headend->second) : std::nullopt;
            reply(changes.erase(kind, request.parameters.at("name"), node).response());
        };
        change("DELETE", "/v1/" + list + "/{name}", erase);
        change("DELETE", "/v1/" + list + "/{name}/{headend}", erase);
    }
}

}  // namespace braid::pce
