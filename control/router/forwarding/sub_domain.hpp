#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "control/config/router_config.hpp"
#include "control/router/forwarding/next_hops.hpp"

namespace braid::router {

// The target that takes a labelled packet to an address.
using TunnelTo = std::function<tables::TargetId(const model::IpAddress&)>;

// One BIER-TE sub-domain of the file, in the tables.
class SubDomain {
public:
    // Publishes its BIFT and its BIFT-ids.
    SubDomain(const config::SubDomain& domain, const TunnelTo& tunnel_to, tables::Tables& tables,
              NextHops& next_hops);

    // Takes the BIFT-ids that its `successor` lacks out of the tables.
    void withdraw_but_for(const SubDomain& successor, tables::Tables& tables) const;

    // Returns whether an adjacency has failed, returned or changed its MTU since the last call.
    bool follow_liveness(const tables::Tables& tables, const NextHops& next_hops);
    // The longest BIER packet that leaves by all of these bits' adjacencies, and by their backups.
    unsigned mtu_of(std::span<const std::uint32_t> bits) const;
    bool has_live_adjacency(std::span<const std::uint32_t> bits) const;

private:
    tables::LabelTable& bift_id_table(tables::Tables& tables) const {
        return is_mpls_ ? tables.labels : tables.ethernet_bift_ids;
    }

    std::uint8_t id_;
    bool is_mpls_;
    std::vector<std::uint32_t> bift_ids_;
    std::vector<tables::AdjacencySpec> adjacencies_;
    std::vector<std::uint32_t> live_bits_;  // sorted
    std::vector<unsigned> mtus_;            // by adjacency
};

}  // namespace braid::router
