#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dataplane/host/punter.hpp"
#include "dataplane/net/lanes.hpp"
#include "dataplane/stages/bier_branches.hpp"
#include "dataplane/stages/burst.hpp"
#include "dataplane/stages/drop.hpp"
#include "dataplane/stages/egress.hpp"
#include "dataplane/tables/tables.hpp"

namespace braid::stages {

// All that one worker's stages share. Other threads read only its counters.
struct alignas(tables::kCacheLine) Context {
    struct Settings {
        unsigned worker = 0;
        std::uint32_t hash_seed = 0;
        net::VectorCode vector_code = net::VectorCode::sse4;
        rte_mempool* pool = nullptr;
        host::Rates rates{};
        std::array<host::Channel*, 2> channels{};
        const tables::TrafficCounters* counters = nullptr;  // in place of the tables' own
    };

    // The ingress of what the host stack sends.
    static constexpr tables::PortId kHostStack = tables::kMaxPorts;

    Context(const tables::Tables& tables, const Settings& settings,
            std::span<const EgressPort> ports)
        : tables(tables),
          hash_seed(settings.hash_seed),
          vector_code(settings.vector_code),
          pool(settings.pool),
          max_frame(rte_pktmbuf_data_room_size(pool) - RTE_PKTMBUF_HEADROOM - kOverrun),
          traffic((settings.counters != nullptr ? *settings.counters : tables.counters)
                      .of_worker(settings.worker)),
          punter({settings.worker, settings.rates, settings.channels}),
          egress(ports, drops) {}

    [[gnu::cold, gnu::noinline]] void drop(rte_mbuf* mbuf, Drop cause) {
        drops.count(cause);
        rte_pktmbuf_free(mbuf);
    }

    // Hands a Packet or a RoutedPacket to a stage.
    template <typename AnyPacket>
    void pass(Slots& stage, unsigned slot, const AnyPacket& packet) {
        burst.put(slot, packet);
        stage.add(slot);
    }

    // There must be room. Written in place, since a copy would wait for each field's store.
    void pass_to_replicate(const Packet& packet, const tables::Bift* bift, unsigned set,
                           unsigned header_length, unsigned outgoing_ttl, bool imposed_here) {
        BierPacket& entry = replicate[replicate_count++];
        entry.mbuf = packet.mbuf;
        entry.data = packet.data;
        entry.length = packet.length;
        entry.bift = bift;
        entry.set = set;
        entry.header_length = header_length;
        entry.outgoing_ttl = outgoing_ttl;
        entry.imposed_here = imposed_here;
    }

    // A long header outgrows the headroom, and the packet has to move back. False if it cannot.
    bool make_headroom(Packet& packet, unsigned wanted) const {
        if (packet.headroom() >= wanted) [[likely]] {
            return true;
        }
        if (wanted + packet.length > max_frame) {
            return false;
        }
        std::uint8_t* moved = packet.data + (wanted - packet.headroom());
        std::memmove(moved, packet.data, packet.length);
        packet.data = moved;
        return true;
    }

    const tables::Tables& tables;
    const std::uint32_t hash_seed;
    const net::VectorCode vector_code;
    rte_mempool* const pool;
    const unsigned max_frame;
    const tables::WorkerCounters traffic;

    tables::PortId ingress = 0;  // of the burst

    Burst burst;
    // What each stage has yet to take. A packet waits for one stage at a time.
    Slots mpls;
    Slots ipv4;
    Slots ipv6;
    Slots srv6;  // sound packets, whose target is a SID of this router's
    Slots bier_over_mpls;
    Slots bier_over_ethernet;
    Slots multicast;  // hashed, and with their outgoing TTL
    Slots forward;    // routed
    // A tree over several sets multiplies its packets, so these leave their slots.
    std::size_t replicate_count = 0;
    std::array<BierPacket, kBurst> replicate;
    std::vector<Branch> branches{tables::kMaxAdjacencies};

    DropCounters drops;
    tables::Counter copies;  // packets that replication and fragmentation have added
    tables::Counter to_control;
    tables::Counter from_control;
    host::Punter punter;
    Egress egress;
};

}  // namespace braid::stages
