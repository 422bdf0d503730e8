#include "control/pce/api_routes.hpp"

#include <nlohmann/json.hpp>

#include "control/pce/metrics.hpp"
#include "control/pce/plan_json.hpp"
#include "control/pce/views.hpp"

namespace braid::pce {
namespace {

using api::Json;
using api::Reply;
using api::Request;

std::string text_in(const Json& body, const char* key,
                    const std::optional<std::string>& otherwise = {}) {
    const auto value = body.find(key);
    if (value != body.end() ? !value->is_string() : !otherwise) {
        throw api::Error(api::Status::bad_request,
                         std::string("the body needs the string \"") + key + '"');
    }
    return value != body.end() ? value->get<std::string>() : *otherwise;
}

// The entry of a PUT, as the text of a file that has nothing else.
std::string as_file(const Request& request, const std::string& list) {
    Json entry = request.json();
    const std::string& name = request.parameters.at("name");
    if (!entry.is_object() || text_in(entry, "name", name) != name) {
        throw api::Error(api::Status::bad_request,
                         "the body must be a JSON object, with no other name");
    }
    entry["name"] = name;
    try {
        return Json{{list, Json::array({std::move(entry)})}}.dump();
    } catch (const Json::type_error&) {
        throw api::Error(api::Status::bad_request, "the name is not UTF-8");
    }
}

}  // namespace

void add_routes(api::Server& api, const Server& server, Controller& controller, Changes& changes,
                Reloader& reloader) {
    api.get("/v1/sessions", [&](const Request&) { return server.sessions(); });
    api.get("/v1/policies", [&](const Request&) { return policies_json(controller); });
    api.get("/v1/multicast", [&](const Request&) { return multicast_json(controller); });
    api.get("/v1/joins", [&](const Request&) { return joins_json(controller); });
    api.get("/v1/associations", [&](const Request&) { return associations_json(controller); });
    api.get("/v1/plan", [&](const Request&) { return changes.plan(); });
    api.get("/v1/topology", [&](const Request&) {
        return network_json(controller.planner().network(), controller.planner().ledger());
    });
    api.get_metrics([&, start_time = api::StartTime()] {
        return metrics_stream(server, controller, start_time);
    });

    const auto change = [&](std::string_view method, const std::string& pattern,
                            api::SlowHandler handler) {
        api.serve(method, pattern,
                  [&controller, handler = std::move(handler)](const Request& request,
                                                              const Reply& reply) {
                      handler(request, reply);
                      controller.advance(std::chrono::steady_clock::now());
                  });
    };
    change("POST", "/v1/apply", [&](const Request& request, const Reply& reply) {
        const Json body = request.json();
        changes.apply(text_in(body, "text"), text_in(body, "origin", "the request"), reply);
    });
    change("POST", "/v1/reload",
           [&](const Request&, const Reply& reply) { reloader.reload(reply); });
    change("POST", "/v1/reoptimize", [&](const Request&, const Reply& reply) {
        controller.planner().reoptimize();
        reply([] { return Json::object(); });
    });
    change("PUT", "/v1/links/{name}", [&](const Request& request, const Reply& reply) {
        reply([&] { return changes.change_link(request.parameters.at("name"), request.json()); });
    });
    for (const Store::Kind kind : {Store::Kind::policy, Store::Kind::tree}) {
        const std::string list = kind == Store::Kind::policy ? "policies" : "multicast";
        change("PUT", "/v1/" + list + "/{name}",
               [&changes, list](const Request& request, const Reply& reply) {
                   changes.apply(as_file(request, list), "the request", reply);
               });
        const auto erase = [&changes, kind](const Request& request, const Reply& reply) {
            const auto headend = request.parameters.find("headend");
            changes.erase(kind, request.parameters.at("name"),
                          headend != request.parameters.end() ? std::optional(headend->second)
                                                              : std::nullopt);
            reply([] { return Json::object(); });
        };
        change("DELETE", "/v1/" + list + "/{name}", erase);
        change("DELETE", "/v1/" + list + "/{name}/{headend}", erase);
    }
}

}  // namespace braid::pce
