#include "control/router/show/lists.hpp"
#include "control/router/show/route_index.hpp"

namespace braid::router {
namespace {

using api::JsonText;

void put_policy(JsonText& json, const config::PolicyReference* policy) {
    if (policy == nullptr) {
        json.put("policy", nullptr);
        return;
    }
    json.key("policy").object([&] {
        if (const auto* key = std::get_if<config::ColorAndEndpoint>(policy)) {
            json.put("color", key->color);
            json.put("endpoint", key->endpoint);
        } else {
            json.put("name", std::get<std::string>(*policy));
        }
    });
}

// Writes nothing for the router's own addresses and subnets.
void write_route(JsonText& json, const RouteTable::Route& route, RouteIndex& index,
                 const Views& views) {
    if (const RouteIndex::Use* use = index.find(route.target)) {
        json.object([&] {
            json.put("prefix", route.prefix);
            put_policy(json, use->policy ? &*use->policy : nullptr);
            put_via(json, use->via, views);
            json.put("up", views.forwarding.tables().is_reachable(route.target));
        });
    }
}

void write_label(JsonText& json, model::Label in, const Views& views) {
    const NextHops::Switching* switching = views.forwarding.next_hops().switching_of(in);
    const Policy* policy = views.forwarding.policies().bound_to(in);
    if (switching == nullptr && policy == nullptr) {
        return;
    }
    const tables::LabelEntry entry = views.forwarding.tables().labels.find(in);
    json.object([&] {
        json.put("in", in);
        if (switching != nullptr && switching->out) {
            json.put("out", *switching->out);
        } else {
            json.put("out", "pop");
        }
        put_via(json, switching != nullptr ? *switching->via : Via(), views);
        put_policy(json, policy != nullptr ? &policy->key() : nullptr);
        json.put("up", entry.action() == tables::LabelAction::terminate ||
                           views.forwarding.tables().is_reachable(entry.target()));
    });
}

}  // namespace

api::Stream routes_stream(const Views& views) {
    const std::shared_ptr<RouteIndex> index = RouteIndex::shared(views);
    const auto prefixes = index->prefixes();
    api::ListStream list = up_to_date_list(views.forwarding);
    list.add(prefixes->size(), [&views, index, prefixes](JsonText& json, std::size_t item) {
        if (const RouteTable::Route* route = views.forwarding.routes().find((*prefixes)[item])) {
            write_route(json, *route, *index, views);
        }
    });
    return std::move(list).finish();
}

api::Json route_for(const Views& views, const std::string& destination) {
    const auto address = model::IpAddress::parse(destination);
    const auto prefix = model::Prefix::parse(destination);
    if (!address && !prefix) {
        throw api::Error(api::Status::bad_request,
                         fmt::format("{:?} is neither a prefix nor an address", destination));
    }
    views.catch_up();
    const auto index = RouteIndex::shared(views);
    return api::rows_named("route to", destination, [&](JsonText& json) {
        if (const RouteTable::Route* route = address ? index->longest_match(*address)
                                                     : views.forwarding.routes().find(*prefix)) {
            write_route(json, *route, *index, views);
        }
    });
}

api::Stream labels_stream(const Views& views) {
    std::vector<model::Label> labels;
    labels.reserve(views.config.labels.size());
    for (const config::LabelEntry& label : views.config.labels) {
        labels.push_back(label.in);
    }
    const auto write = [&views](JsonText& json, model::Label in) { write_label(json, in, views); };
    api::ListStream list = up_to_date_list(views.forwarding);
    list.add_each(std::move(labels), write);
    list.add_each(views.forwarding.policies().asked_binding_sids(), write);
    return std::move(list).finish();
}

}  // namespace braid::router
