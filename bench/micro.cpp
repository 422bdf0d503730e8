// The fast path's parts, one at a time. Each iteration is one burst.

#include <random>

#include <benchmark/benchmark.h>
#include <rte_fib.h>
#include <rte_memory.h>

#include "bench/eal.hpp"
#include "dataplane/net/ip.hpp"
#include "dataplane/net/ip_lanes.hpp"
#include "dataplane/stages/way_finder.hpp"

namespace braid::bench {
namespace {

using stages::kBurst;

constexpr unsigned kFlows = 1 << 16;

// Calls `job` with each burst's first flow in turn.
template <typename Job>
void for_bursts(benchmark::State& state, Job job) {
    unsigned first = 0;
    for ([[maybe_unused]] auto iteration : state) {
        job(first);
        first = (first + kBurst) % kFlows;
    }
    state.SetItemsProcessed(state.iterations() * kBurst);
}

std::vector<std::uint32_t> random_words(std::size_t count) {
    std::vector<std::uint32_t> words(count);
    std::ranges::generate(words, std::mt19937(1));
    return words;
}

struct Headers {
    std::array<std::array<std::uint8_t, 64>, kBurst> bytes{};

    explicit Headers(std::initializer_list<std::uint8_t> start) {
        std::mt19937 random(1);
        for (auto& header : bytes) {
            std::ranges::generate(header, std::ref(random));
            std::ranges::copy(start, header.begin());
        }
    }
};

const Headers kIpv4Udp{0x45, 0, 0, 50, 0, 0, 0, 0, 64, 17};
const Headers kIpv6Udp{0x60, 0, 0, 0, 0, 8, 17, 64};

void hash(benchmark::State& state, const Headers& headers, decltype(net::hash_ipv4) function) {
    for_bursts(state, [&](unsigned seed) {
        for (const auto& header : headers.bytes) {
            benchmark::DoNotOptimize(function(seed, header.data()));
        }
    });
}
BENCHMARK_CAPTURE(hash, ipv4, kIpv4Udp, net::hash_ipv4);
BENCHMARK_CAPTURE(hash, ipv6, kIpv6Udp, net::hash_ipv6);

void hash_and_check_ipv4(benchmark::State& state, net::VectorCode code) {
    if (!net::cpu_supports(code)) {
        return state.SkipWithError("not on this CPU");
    }
    for_bursts(state, [&](unsigned seed) {
        net::with_vectors(code, [&]<typename Lanes>(std::type_identity<Lanes>) {
            for (unsigned first = 0; first < kBurst; first += net::kLaneCount<Lanes>) {
                const auto locate = [&](unsigned lane) {
                    return kIpv4Udp.bytes[first + lane].data();
                };
                auto result = net::inspect_ipv4(seed, locate, Lanes{} + 50);
                benchmark::DoNotOptimize(result);
            }
        });
    });
}
BENCHMARK_CAPTURE(hash_and_check_ipv4, sse4, net::VectorCode::sse4);
BENCHMARK_CAPTURE(hash_and_check_ipv4, avx2, net::VectorCode::avx2);
BENCHMARK_CAPTURE(hash_and_check_ipv4, avx512, net::VectorCode::avx512);

// Random prefixes, most of them /24, and flows to random ones among them.
struct Routes {
    std::vector<std::uint32_t> hosts;
    std::vector<std::uint32_t> destinations;

    explicit Routes(std::size_t count) : hosts(random_words(count)) {
        for (const std::uint32_t choice : random_words(kFlows)) {
            destinations.push_back(hosts[choice % count]);
        }
    }
    static unsigned length_of(std::uint32_t host) { return host % 5 < 3 ? 24 : 16 + host % 8; }
    static std::uint32_t network_of(std::uint32_t host) {
        return host & ~0U << (32 - length_of(host));
    }
};

void lookup(benchmark::State& state) {
    const Routes routes(state.range());
    tables::Reclaimer reclaimer;
    tables::PrefixTrie trie(reclaimer);
    for (const std::uint32_t host : routes.hosts) {
        trie.insert(std::bit_cast<net::Ipv4Address>(net::Be32(Routes::network_of(host))),
                    Routes::length_of(host), host % 1000);
    }
    for_bursts(state, [&, reader = trie.reader()](unsigned first) {
        for (const std::uint32_t host : std::span(routes.destinations).subspan(first, kBurst)) {
            const auto address = std::bit_cast<net::Ipv4Address>(net::Be32(host));
            benchmark::DoNotOptimize(reader.lookup(address.data()));
        }
    });
}
BENCHMARK(lookup)->Arg(10'000)->Arg(500'000);

// The library's table, which PrefixTrie stands in for.
void lookup_in_rte_fib(benchmark::State& state) {
    require_eal();
    Routes routes(state.range());
    rte_fib_conf conf{.type = RTE_FIB_DIR24_8, .max_routes = 2 * static_cast<int>(state.range())};
    conf.dir24_8 = {.nh_sz = RTE_FIB_DIR24_8_4B, .num_tbl8 = 256};
    rte_fib* fib = rte_fib_create("bench", SOCKET_ID_ANY, &conf);
    if (fib == nullptr) {
        return state.SkipWithError("cannot create the table");
    }
    for (const std::uint32_t host : routes.hosts) {
        rte_fib_add(fib, Routes::network_of(host), Routes::length_of(host), host % 1000);
    }
    for_bursts(state, [&](unsigned first) {
        std::array<std::uint64_t, kBurst> values;
        rte_fib_lookup_bulk(fib, &routes.destinations[first], values.data(), kBurst);
        benchmark::DoNotOptimize(values);
    });
    rte_fib_free(fib);
}
BENCHMARK(lookup_in_rte_fib)->Arg(10'000)->Arg(500'000);

// Path n has weight n + 1 and next hop n. Those that fail have no backups.
void selection(benchmark::State& state) {
    const tables::NeighborId path_count = state.range(0);
    std::vector<tables::Neighbor> neighbors(path_count);
    std::vector<tables::HashRanges::Share> shares;
    tables::PathSetSpec spec;
    for (tables::NeighborId n = 0; n < path_count; ++n) {
        neighbors[n].liveness = n < state.range(1) ? tables::Liveness::down : tables::Liveness::up;
        spec.paths.push_back({.next_hops = {n}, .weight = n + 1U, .salt = n});
        shares.push_back({n + 1U});
    }
    spec.ranges.rebalance(shares);
    tables::Reclaimer reclaimer;
    tables::TargetTable targets(reclaimer);
    const tables::TargetId target = targets.allocate();
    targets.publish(target, {&spec, 1});
    const tables::Selector selector{targets.reader(), neighbors.data()};
    const std::vector<std::uint32_t> flows = random_words(kFlows);
    const stages::Slots all = stages::Slots::first(kBurst);
    stages::Column same_target, hashes;
    same_target.fill(target);

    for_bursts(state, [&](unsigned first) {
        std::copy_n(&flows[first], kBurst, hashes.begin());
        net::with_vectors(net::best_vector_code(), [&]<typename Lanes>(std::type_identity<Lanes>) {
            stages::WayFinder<Lanes> ways(selector, all, same_target, hashes);
            benchmark::DoNotOptimize(ways);
        });
    });
}
BENCHMARK(selection)->ArgNames({"paths", "failed"})->ArgsProduct({{4, 64}, {0, 1}});

}  // namespace
}  // namespace braid::bench

BENCHMARK_MAIN();
