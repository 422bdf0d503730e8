#include "control/api/model_fields.hpp"
#include "control/router/show/lists.hpp"

namespace braid::router {
namespace {

using api::JsonText;
using membership::Querier;

void put_sources(JsonText& json, const char* key, const membership::Wishes& wishes, bool wanted) {
    json.key(key).array([&] {
        for (const auto& [source, is_wanted] : wishes) {
            if (source && is_wanted == wanted) {
                json.add(*source);
            }
        }
    });
}

void write_receivers(JsonText& json, const HostInterface& interface, const Querier& querier,
                     const model::IpAddress& address) {
    const auto found = querier.groups().find(address);
    if (found == querier.groups().end()) {
        return;
    }
    const membership::Group& group = found->second.group;
    const membership::Wishes wishes = group.wishes();
    const Time now = Time::clock::now();
    const auto left = std::chrono::ceil<std::chrono::seconds>(group.end() - now);
    json.object([&] {
        json.put("port", interface.config.name);
        json.put("group", address);
        json.put("mode", group.excludes() ? "exclude" : "include");
        put_sources(json, "sources", wishes, true);
        put_sources(json, "excluded", wishes, false);
        json.put("version", name_of(group.version(now), address.family()));
        json.put("last-reporter", found->second.last_reporter);
        json.put("expires", std::max<std::int64_t>(left.count(), 0));
        json.put("querier", querier.election(address.family()).querier());
    });
}

}  // namespace

api::Stream joins_stream(const Views& views) {
    const auto& joins = views.pcep.joins();
    api::ListStream list;
    list.add_each_key(joins, [&joins](JsonText& json, const model::MulticastFlow& flow) {
        if (const auto join = joins.find(flow); join != joins.end()) {
            json.object([&] {
                api::put_flow(json, flow);
                json.put("plsp-id", join->second);
            });
        }
    });
    return std::move(list).finish();
}

api::Stream groups_stream(const Views& views) {
    api::ListStream list;
    for (const HostInterface& interface : views.interfaces.all()) {
        if (const Querier* querier = views.host.membership().querier_on(interface.id)) {
            list.add_each_key(querier->groups(),
                              [&interface, querier](JsonText& json, const model::IpAddress& group) {
                                  write_receivers(json, interface, *querier, group);
                              });
        }
    }
    return std::move(list).finish();
}

}  // namespace braid::router
