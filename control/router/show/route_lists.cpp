#include "control/api/model_fields.hpp"
#include "control/router/show/lists.hpp"
#include "control/router/show/route_index.hpp"

namespace braid::router {
namespace {

using api::JsonText;

const Via kNoVia;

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

const char* why_not_into(const config::PolicyReference& reference, const Views& views) {
    const Policy* policy = views.forwarding.policies().steered_into(reference);
    return policy == nullptr             ? "its policy does not exist"
           : policy->active() == nullptr ? "its policy is down"
                                         : "";
}

void write_route(JsonText& json, const RouteTable::Route& route, RouteIndex& index,
                 const Views& views) {
    const RouteIndex::Use* use = index.find(route.target);
    const bool is_martian = route.target == tables::kMartianAddress;
    const bool is_up =
        use != nullptr ? views.forwarding.tables().is_reachable(route.target) : !is_martian;
    const std::string_view reason = use == nullptr ? ""
                                    : use->policy  ? why_not_into(*use->policy, views)
                                    : is_up        ? ""
                                                   : "none of its neighbors is up";
    json.object([&] {
        json.put("prefix", route.prefix);
        put_policy(json, use != nullptr && use->policy ? &*use->policy : nullptr);
        put_via(json, use != nullptr ? use->via : kNoVia, views);
        json.put("up", is_up);
        api::put_or_null(json, "reason", reason);
        if (use == nullptr) {
            json.put("built-in", is_martian                           ? "martian"
                                 : route.target == tables::kConnected ? "connected"
                                                                      : "own");
        }
    });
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
        put_via(json, switching != nullptr ? *switching->via : kNoVia, views);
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
        if (const RouteTable::Route* route = views.forwarding.routes().find((*prefixes)[item]);
            route != nullptr && index->find(route->target) != nullptr) {
            write_route(json, *route, *index, views);
        }
    });
    return std::move(list).finish();
}

api::Stream route_for(const Views& views, const std::string& destination) {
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
