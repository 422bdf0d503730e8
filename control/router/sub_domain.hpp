#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "control/config/router_config.hpp"
#include "control/router/next_hops.hpp"

namespace braid::router {

// One BIER-TE sub-domain of the file, in the tables.
class SubDomain {
public:
    // Publishes its BIFT and its BIFT-ids. The routes must be there already.
    SubDomain(const config::SubDomain& domain, std::span<const config::Neighbor> neighbors,
              tables::Tables& tables, NextHops& next_hops);

    // Returns whether an adjacency has failed or returned since the last call.
    bool follow_liveness(const tables::Tables& tables, const NextHops& next_hops);
    bool has_live_adjacency(std::span<const std::uint32_t> bits) const;

private:
    std::vector<tables::AdjacencySpec> adjacencies_;
    std::vector<std::uint32_t> live_bits_;  // sorted
};

}  // namespace braid::router
