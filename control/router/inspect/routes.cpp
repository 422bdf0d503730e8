#include "control/router/inspect/routes.hpp"

#include <nlohmann/json.hpp>

#include "control/config/error.hpp"
#include "control/router/inspect/capture.hpp"
#include "control/router/inspect/trace.hpp"

namespace braid::router {
namespace {

// A body is read as a file is, so that it takes the same spellings and gets the same hints.
template <typename Handle>
auto with_body(const api::Request& request, const Handle& handle) {
    constexpr std::size_t kMaxBodyBytes = 256 << 10;
    if (request.body.size() > kMaxBodyBytes) {
        throw api::Error(api::Status::body_too_large, "the body is over the limit of 256 KiB");
    }
    try {
        const config::Document body(api::serialize(request.json()), "");
        return handle(config::Value(body));
    } catch (const config::Error& error) {
        const std::string text = error.what();  // of which only key and cause mean anything
        throw api::Error(api::Status::bad_request, text.substr(text.find(' ') + 1));
    }
}

}  // namespace

void add_inspect_routes(api::Server& server, const Views& views, runtime::Dataplane& dataplane) {
    server.serve("POST", "/v1/trace", [&](const api::Request& request, const api::Reply& reply) {
        views.catch_up();  // its reasons are those of `show`
        reply(api::Response::of(with_body(request, [&](const config::Value& flow) {
            return inspect::trace(flow, views, dataplane);
        })));
    });
    server.post_feed("/v1/capture", "application/x-pcapng", [&](const api::Request& request) {
        return with_body(request, [&](const config::Value& settings) {
            return inspect::capture(settings, views.config, dataplane);
        });
    });
}

}  // namespace braid::router
