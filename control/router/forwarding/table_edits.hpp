#pragma once

#include <set>
#include <vector>

#include "control/config/router_config.hpp"

namespace braid::router {

// How a router's configuration differs from the one before, as far as its tables care.
struct TableEdits {
    std::vector<config::Route> new_routes;  // added or changed
    std::vector<config::Route> old_routes;  // changed or removed, as they were
    std::vector<model::Prefix> removed_routes;
    std::vector<config::LabelEntry> new_labels;
    std::set<model::Label> removed_labels;
    std::set<std::uint8_t> sub_domains;
    bool has_other_addresses = false;  // of neighbors
    std::set<config::NeighborIndex> removed_neighbors;
    bool has_other_defaults = false;
};

}  // namespace braid::router
