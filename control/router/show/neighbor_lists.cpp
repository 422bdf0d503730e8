#include "control/router/show/lists.hpp"
#include "control/router/show/reasons.hpp"

namespace braid::router {

api::Stream neighbors_stream(const Views& views) {
    api::ListStream list;
    list.add_each_key(views.config.neighbors, [&views, reasons = Reasons(views)](
                                                  api::JsonText& json, tables::NeighborId id) {
        if (api::Json row = views.host.resolver().neighbor(id); !row.is_null()) {
            const std::string reason =
                reasons.of_neighbor(id, views.forwarding.tables().neighbors[id].liveness);
            row["bfd"] = views.probes.session(id)["state"];
            row["reason"] = reason.empty() ? api::Json() : api::Json(reason);
            json.add_serialized(api::serialize(row));
        }
    });
    list.add_each(views.host.resolver().hosts(), [&views](api::JsonText& json,
                                                          const resolution::Station& station) {
        if (api::Json row = views.host.resolver().host(station); !row.is_null()) {
            row["bfd"] = nullptr;
            row["reason"] = row["up"] == true ? api::Json() : api::Json("it has not answered");
            json.add_serialized(api::serialize(row));
        }
    });
    return std::move(list).finish();
}

api::Stream bfd_stream(const Views& views) {
    api::ListStream list;
    list.add_each(views.probes.session_ids(), [&views](api::JsonText& json, tables::NeighborId id) {
        if (const api::Json row = views.probes.session(id); !row.is_null()) {
            json.add_serialized(api::serialize(row));
        }
    });
    return std::move(list).finish();
}

}  // namespace braid::router
