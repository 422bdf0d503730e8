#include "control/router/change/routes.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "control/api/entry_requests.hpp"
#include "control/router/change/renumbering.hpp"

namespace braid::router {
namespace {

using config::RouterChange;
using config::RouterConfig;

// Each takes one entry out of `change`, and returns whether the router may have it.
using Drop = bool (*)(const std::string& name, const RouterConfig& running, RouterChange& change);

bool drop_policy(const std::string& name, const RouterConfig& /*running*/, RouterChange& change) {
    change.dropped_policy = name;
    return true;
}

bool drop_tree(const std::string& name, const RouterConfig& /*running*/, RouterChange& change) {
    change.dropped_tree = name;
    return true;
}

bool drop_route(const std::string& name, const RouterConfig& running, RouterChange& change) {
    change.dropped_route = model::Prefix::parse(name);
    if (!change.dropped_route) {
        throw api::Error(api::Status::bad_request, fmt::format("{:?} is not a prefix", name));
    }
    return std::ranges::count(running.routes, *change.dropped_route, &config::Route::prefix) > 0;
}

bool drop_label(const std::string& name, const RouterConfig& /*running*/, RouterChange& change) {
    return std::erase_if(change.next.labels, [&](const config::LabelEntry& label) {
               return std::to_string(label.in) == name;
           }) > 0;
}

bool drop_neighbor(const std::string& name, const RouterConfig& /*running*/, RouterChange& change) {
    config::Neighbors& neighbors = change.next.neighbors;
    if (std::erase_if(neighbors, [&](const auto& each) { return each.second.name == name; }) == 0) {
        return false;
    }
    for_each_via(change.next, [&](config::NeighborIndex via) {
        if (!neighbors.contains(via)) {
            throw config::Conflict(
                fmt::format("a label, a SID or a BIER adjacency goes via neighbor {:?}", name));
        }
    });
    return true;
}

void add_deletion(api::Server& server, ChangeQueue& changes, const std::string& list,
                  const char* kind, Drop drop) {
    server.serve("DELETE", "/v1/" + list + "/{name}",
                 [&changes, kind, drop](const api::Request& request, const api::Reply& reply) {
                     const std::string& name = request.parameters.at("name");
                     const auto read = [kind, drop, name](const RouterConfig& running) {
                         RouterChange change{.next = config::without_long_lists(running)};
                         if (!drop(name, running, change)) {
                             throw config::Absent(kind, name);
                         }
                         return change;
                     };
                     changes.submit(fmt::format("deleting {} {:?}", kind, name), read, reply);
                 });
}

void apply(ChangeQueue& changes, std::string text, const std::string& origin,
           const api::Reply& reply) {
    changes.submit(
        fmt::format("applying {:?}", origin),
        [text = std::move(text), origin](const RouterConfig& running) {
            return config::read_router_change(text, origin, running);
        },
        reply);
}

}  // namespace

void add_change_routes(api::Server& server, ChangeQueue& changes) {
    using api::Reply;
    using api::Request;
    server.serve("POST", "/v1/reload",
                 [&changes](const Request&, const Reply& reply) { changes.reload(reply); });
    server.serve("POST", "/v1/apply", [&changes](const Request& request, const Reply& reply) {
        const api::Json body = request.json();
        apply(changes, api::text_in(body, "text"), api::text_in(body, "origin", "the request"),
              reply);
    });
    for (const std::string list : {"policies", "multicast"}) {
        server.serve("PUT", "/v1/" + list + "/{name}",
                     [&changes, list](const Request& request, const Reply& reply) {
                         apply(changes, api::as_file(request, list), "the request", reply);
                     });
    }
    add_deletion(server, changes, "policies", "policy", drop_policy);
    add_deletion(server, changes, "multicast", "tree", drop_tree);
    add_deletion(server, changes, "routes", "route", drop_route);
    add_deletion(server, changes, "labels", "label", drop_label);
    add_deletion(server, changes, "neighbors", "neighbor", drop_neighbor);
}

}  // namespace braid::router
