// BIER-TE transit through the real stages, from Ethernet input to a null port.

#include <benchmark/benchmark.h>

#include "bench/eal.hpp"
#include "dataplane/net/bier.hpp"
#include "dataplane/runtime/buffer_pool.hpp"
#include "dataplane/runtime/port.hpp"
#include "dataplane/stages/stages.hpp"

namespace braid::bench {
namespace {

using stages::kBurst;

constexpr net::Label kBiftId = 100;

// Adjacencies spread evenly over the bitstring, all to one neighbor.
std::vector<tables::AdjacencySpec> adjacencies(unsigned bitstring_length, unsigned copies) {
    std::vector<tables::AdjacencySpec> specs;
    for (unsigned n = 0; n < copies; ++n) {
        specs.push_back({.bit = 1 + n * bitstring_length / copies, .bift_id = kBiftId});
    }
    return specs;
}

std::vector<std::uint8_t> frame_with_all_bits(unsigned bitstring_bytes, unsigned payload) {
    constexpr unsigned kEthernet = sizeof(net::EthernetHeader);
    std::vector<std::uint8_t> frame(kEthernet + sizeof(net::BierHeader) + bitstring_bytes + payload,
                                    0xff);
    net::header_at<net::EthernetHeader>(frame.data()) = {{}, {}, net::kEtherTypeBier};
    net::header_at<net::BierHeader>(&frame[kEthernet]) = {
        net::Shim(kBiftId, true, 64).wire(),
        net::Be32(net::BierHeader::length_code(bitstring_bytes) << 20), net::Be32(0)};
    return frame;
}

void replication(benchmark::State& state) {
    const unsigned bitstring_length = state.range(0);
    const unsigned copies = state.range(1);
    const auto frame = frame_with_all_bits(bitstring_length / 8, state.range(2));

    require_eal();
    static unsigned runs = 0;  // a closed device keeps its name
    const runtime::BufferPool pool(0, {.count = 8192, .data_room = 2304});
    runtime::Port port({.device = "net_null" + std::to_string(runs++) + ",no-rx=1"}, {}, 1, true);
    port.start({{pool.get()}});
    port.gate().transmits = true;

    tables::Tables tables(1);
    tables.neighbors[0].mtu = 2000;
    tables.neighbors[0].set_mac(net::Mac{});
    tables.neighbors[0].liveness = tables::Liveness::up;
    tables.publish_bift(0, {.bitstring_bytes = bitstring_length / 8,
                            .mpls = false,
                            .adjacencies = adjacencies(bitstring_length, copies)});
    tables.ethernet_bift_ids.set(kBiftId, tables::LabelEntry::bier(0, 0));
    const auto context = std::make_unique<stages::Context>(
        tables,
        stages::Context::Settings{.vector_code = net::best_vector_code(), .pool = pool.get()},
        std::array{port.egress_for(0)});

    for ([[maybe_unused]] auto iteration : state) {
        auto& burst = context->burst.mbufs;
        if (rte_pktmbuf_alloc_bulk(pool.get(), burst.data(), kBurst) != 0) {
            return state.SkipWithError("buffers have leaked");
        }
        for (rte_mbuf* mbuf : burst) {
            std::ranges::copy(frame, rte_pktmbuf_mtod(mbuf, std::uint8_t*));
            mbuf->pkt_len = mbuf->data_len = frame.size();
        }
        stages::run_stages(*context, 0, kBurst, {{}, true, port.max_frame()});
        context->egress.flush();
    }
    state.SetItemsProcessed(state.iterations() * kBurst);
    if (context->egress.sent(0).packets != std::uint64_t{copies} * state.iterations() * kBurst) {
        state.SkipWithError("copies were lost");
    }
}
BENCHMARK(replication)
    ->ArgNames({"bsl", "copies", "payload"})
    ->ArgsProduct({{256}, {2, 4, 32}, {50, 1400}})
    ->Args({4096, 4, 50});

}  // namespace
}  // namespace braid::bench
