#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "control/config/router_config.hpp"

namespace braid::config {

// Those that the sub-domain answers to: one for each set, and then the multi-set one.
inline std::vector<std::uint32_t> bift_ids_of(const SubDomain& domain) {
    std::uint32_t highest_bit = 1;
    for (const Adjacency& adjacency : domain.adjacencies) {
        highest_bit = std::max(highest_bit, adjacency.bit);
    }
    std::vector<std::uint32_t> ids(1 + model::set_of_bit(highest_bit, domain.bitstring_length));
    std::iota(ids.begin(), ids.end(), domain.bift_id);
    if (domain.multi_set_bift_id) {
        ids.push_back(*domain.multi_set_bift_id);
    }
    return ids;
}

}  // namespace braid::config
