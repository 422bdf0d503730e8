#pragma once

#include "control/router/host/surroundings.hpp"
#include "control/router/neighbors/cache.hpp"

namespace braid::router::resolution {

// Tells the workers what has been resolved. A station on a connected subnet gets a route and a next
// hop of its own, even if it is a neighbor too: so it stays within reach while its BFD is down.
class Bindings {
public:
    explicit Bindings(const HostSurroundings& around) : around_(around) {}

    // Tells the workers of the neighbors that differ from the `old` ones.
    void follow_neighbors(const config::Neighbors& old);

    void bind(const Station& station, const net::Mac& mac);
    void unbind(const Station& station);

    bool is_connected(const Station& station) const;
    bool has_route(const Station& station) const { return routes_.contains(station); }

private:
    struct HostRoute {
        tables::NeighborId hop;
        tables::TargetId target;
    };

    void tell_neighbors(const Station& station, const std::optional<net::Mac>& mac);

    const HostSurroundings& around_;
    std::multimap<Station, tables::NeighborId> neighbors_;  // those of the file without `mac`
    std::map<Station, HostRoute> routes_;
};

}  // namespace braid::router::resolution
