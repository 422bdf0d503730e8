#pragma once

#include <functional>
#include <map>
#include <vector>

#include "control/config/router_config.hpp"
#include "dataplane/runtime/neighbor_board.hpp"

namespace braid::router {

// Calls `visit` with every reference to a neighbor.
void for_each_via(config::RouterConfig& config,
                  const std::function<void(config::NeighborIndex&)>& visit);

// Gives the neighbors of a new configuration the numbers that workers know them by. One stays the
// same neighbor for as long as it keeps its interface, and either its name or its addresses.
class Renumbering {
public:
    // Throws config::Conflict if the board is full.
    Renumbering(const config::Neighbors& running, config::RouterConfig& next,
                runtime::NeighborBoard& board);
    Renumbering(const Renumbering&) = delete;
    Renumbering& operator=(const Renumbering&) = delete;
    // Gives the new numbers back, unless the change was made.
    ~Renumbering() { give_back(); }

    void keep() { taken_.clear(); }

private:
    void give_back();

    runtime::NeighborBoard& board_;
    std::vector<config::NeighborIndex> taken_;
};

}  // namespace braid::router
