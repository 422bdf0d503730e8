#pragma once

#include "control/api/list_stream.hpp"
#include "control/router/show/views.hpp"

// The views that may be long. Each row is true when it is written, and an entry that lasts through
// an answer is in it exactly once, whatever changes between its slices.
namespace braid::router {

// route_lists.cpp
api::Stream routes_stream(const Views& views);
// By its prefix, or else the longest that holds an address.
api::Stream route_for(const Views& views, const std::string& destination);
api::Stream labels_stream(const Views& views);

// lsp_lists.cpp
api::Stream policies_stream(const Views& views);
// The candidate path of that name, or those of the policy that a PCE calls so.
api::Stream policies_named(const Views& views, const std::string& name);
api::Stream trees_stream(const Views& views);
api::Stream trees_named(const Views& views, const std::string& name);
api::Stream associations_stream(const Views& views);

// receiver_lists.cpp
api::Stream joins_stream(const Views& views);
api::Stream groups_stream(const Views& views);

// neighbor_lists.cpp
api::Stream neighbors_stream(const Views& views);
api::Stream bfd_stream(const Views& views);

// A list that first catches up with liveness, as Views::catch_up() does, but in slices.
inline api::ListStream up_to_date_list(Forwarding& forwarding) {
    // A sweep takes dozens of policies at a time, and one that has begun may have to start again.
    constexpr std::size_t kPoliciesInAStep = 16;
    api::ListStream list;
    list.add(forwarding.is_behind() ? 2 + forwarding.policies().size() / kPoliciesInAStep : 0,
             [&forwarding](api::JsonText&, std::size_t) {
                 if (forwarding.is_behind()) {
                     forwarding.catch_up();
                 }
             });
    return list;
}

inline void put_liveness(api::JsonText& json, model::OperationalState state) {
    json.put("up", state != model::OperationalState::down);
    json.put("active", state == model::OperationalState::active);
}

inline void put_traffic(api::JsonText& json, const tables::Traffic& traffic) {
    json.put("packets", traffic.packets);
    json.put("bytes", traffic.bytes);
}

inline void put_via(api::JsonText& json, const Via& via, const Views& views) {
    json.key("via").array([&] {
        for (const config::NeighborIndex neighbor : via) {
            json.add(views.neighbor_name(neighbor));
        }
    });
}

}  // namespace braid::router
