#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dataplane/net/lanes.hpp"
#include "dataplane/stages/drop.hpp"
#include "dataplane/stages/egress.hpp"
#include "dataplane/stages/packet.hpp"
#include "dataplane/tables/tables.hpp"

namespace braid::stages {

// One copy that a BIER packet asks for.
struct Branch {
    const tables::Adjacency* adjacency;
    std::uint32_t bitstring_offset;  // of its set, in the header
};

// All that one worker's stages share. Other threads read only its counters.
struct alignas(tables::kCacheLine) Context {
    struct Settings {
        unsigned worker = 0;
        std::uint32_t hash_seed = 0;
        net::VectorCode vector_code = net::VectorCode::sse4;
        rte_mempool* pool = nullptr;
    };

    Context(const tables::Tables& tables, const Settings& settings,
            std::span<const EgressPort> ports)
        : tables(tables),
          hash_seed(settings.hash_seed),
          vector_code(settings.vector_code),
          pool(settings.pool),
          max_frame(rte_pktmbuf_data_room_size(pool) - RTE_PKTMBUF_HEADROOM - kOverrun),
          traffic(tables.counters.of_worker(settings.worker)),
          egress(ports, drops) {}

    [[gnu::cold, gnu::noinline]] void drop(rte_mbuf* mbuf, Drop cause) {
        drops.count(cause);
        rte_pktmbuf_free(mbuf);
    }

    const tables::Tables& tables;
    const std::uint32_t hash_seed;
    const net::VectorCode vector_code;
    rte_mempool* const pool;
    const unsigned max_frame;
    tables::TrafficCounter* const traffic;  // by CounterId

    // A packet is in one batch at a time.
    Batch<Packet> mpls;
    Batch<Packet> ipv4;
    Batch<Packet> ipv6;
    Batch<Packet> bier_over_mpls;
    Batch<Packet> bier_over_ethernet;
    Batch<MulticastPacket> multicast;
    Batch<BierPacket> replicate;
    Batch<RoutedPacket> forward;
    std::vector<Branch> branches{tables::kMaxAdjacencies};

    DropCounters drops;
    tables::Counter copies;  // packets that replication has added
    Egress egress;
};

}  // namespace braid::stages
