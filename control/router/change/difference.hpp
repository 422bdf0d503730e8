#pragma once

#include <vector>

#include "control/api/change_counts.hpp"
#include "control/config/router_change.hpp"
#include "control/router/forwarding/table_edits.hpp"

namespace braid::router {

// What a change alters in a running configuration, its policies and trees aside.
class Difference {
public:
    // The neighbors of both are numbered alike. Throws config::Conflict if a route that stays would
    // lose its neighbor.
    Difference(const config::RouterConfig& running, const config::RouterChange& change);

    const TableEdits& edits() const { return edits_; }
    const api::ChangeCounts& counts() const { return counts_; }

    // Moves what may change live from `change` into `running`. Other threads read the rest.
    void carry_out(config::RouterConfig& running, config::RouterChange& change) const;

private:
    void compare_neighbors(const config::Neighbors& running, const config::Neighbors& next);
    void compare_routes(const config::RouterConfig& running, const config::RouterChange& change);
    void follow_moves(const config::Route& route, std::size_t position,
                      const config::Neighbors& running);
    void replace_route(const config::Route& old, std::size_t position, config::Route next);
    void compare_labels(const config::RouterConfig& running, const config::RouterConfig& next);
    void compare_the_rest(const config::RouterConfig& running, const config::RouterConfig& next);

    TableEdits edits_;
    api::ChangeCounts counts_;
    // The numbers of neighbors that have gone to another interface: the old, and the new.
    std::map<config::NeighborIndex, config::NeighborIndex> moves_;
    std::vector<std::size_t> places_;  // of the routes that the first of `new_routes` replace
};

}  // namespace braid::router
