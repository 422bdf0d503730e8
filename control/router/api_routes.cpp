#include "control/router/api_routes.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "control/router/show/lists.hpp"

namespace braid::router {
namespace {

using api::Request;
using api::Status;

bool sole_flag(const Request& request, const char* key) {
    const api::Json body = request.json();
    if (!body.contains(key) || !body[key].is_boolean() || body.size() != 1) {
        throw api::Error(
            Status::bad_request,
            fmt::format(R"(the body must be {{"{0}": true}} or {{"{0}": false}})", key));
    }
    return body[key].get<bool>();
}

tables::PortId port_of(const Request& request, const config::RouterConfig& config) {
    const std::string& name = request.parameters.at("name");
    const auto port = std::ranges::find(config.ports, name, &config::Port::name);
    if (port == config.ports.end()) {
        throw api::Error(Status::not_found, fmt::format("no port is named {:?}", name));
    }
    return port - config.ports.begin();
}

model::IpAddress address_in(const std::string& text) {
    if (const auto address = model::IpAddress::parse(text)) {
        return *address;
    }
    throw api::Error(Status::bad_request, fmt::format("{:?} is not an IP address", text));
}

model::MulticastFlow flow_of(const Request& request) {
    model::MulticastFlow flow{.group = address_in(request.parameters.at("group"))};
    if (const auto source = request.parameters.find("source"); source != request.parameters.end()) {
        flow.source = address_in(source->second);
    }
    return flow;
}

// The PCEP client refuses with std::invalid_argument.
void refusable(const auto& action) {
    try {
        action();
    } catch (const std::invalid_argument& refusal) {
        throw api::Error(Status::bad_request, refusal.what());
    }
}

}  // namespace

void add_api_routes(api::Server& server, const Views& views, PcepClient& pcep, Joins& joins,
                    PortSwitch set_port) {
    server.put("/v1/ports/{name}", [&, set_port = std::move(set_port)](const Request& request) {
        const tables::PortId port = port_of(request, views.config);
        set_port(port, sole_flag(request, "enabled"));
        return views.port(port);
    });
    server.put("/v1/delegations/{name}", [&](const Request& request) {
        const bool delegate = sole_flag(request, "delegate");
        refusable([&] { pcep.set_delegated(request.parameters.at("name"), delegate); });
        return api::Json{{"name", request.parameters.at("name")}, {"delegate", delegate}};
    });
    for (const char* pattern : {"/v1/joins/{group}", "/v1/joins/{group}/{source}"}) {
        for (const bool is_wanted : {true, false}) {
            server.serve(is_wanted ? "PUT" : "DELETE", pattern,
                         [&, is_wanted](const Request& request, const api::Reply& reply) {
                             refusable([&] { joins.set_by_operator(flow_of(request), is_wanted); });
                             reply(api::Response::of(joins_stream(views)));
                         });
        }
    }
}

}  // namespace braid::router
