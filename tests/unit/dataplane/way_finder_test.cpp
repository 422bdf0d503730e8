#include "dataplane/stages/way_finder.hpp"

#include <random>

#include <gtest/gtest.h>

namespace braid::stages {
namespace {

using tables::Liveness;

// Random tables of every shape: deep range trees, ECMP, backups, fallbacks and composites.
class FindingWays : public testing::TestWithParam<net::VectorCode> {
protected:
    static constexpr unsigned kNeighbors = 12;

    FindingWays() {
        for (unsigned id = 0; id < kNeighbors; ++id) {
            neighbors_[id].port = id % 5;
            neighbors_[id].plain_mtu = 1000 + id;
        }
        for (unsigned n = 0; n < 200; ++n) {
            std::vector chain{any_set(n >= 150)};
            if (below(4) == 0) {
                chain.push_back(any_set(false));
            }
            ids_.push_back(targets_.allocate());
            targets_.publish(ids_.back(), chain);
        }
    }

    unsigned below(std::size_t end) { return random_() % end; }

    tables::PathSetSpec any_set(bool is_composite) {
        tables::PathSetSpec set;
        std::vector<tables::HashRanges::Share> shares;
        const unsigned count = std::array{1, 2, 4, 5, 17, 64}[below(6)];
        for (unsigned n = 0; n < count; ++n) {
            tables::PathSpec path{
                .labels = std::vector<net::Label>(is_composite ? 0 : below(8), 99),
                .weight = 1 + below(100),
                .pure_backup = n + 1 < count && below(4) == 0,
                .salt = n,
                .counter = ++counters_};
            for (unsigned backups = below(3); backups > 0; --backups) {
                path.backups |= tables::PathMask{1} << below(count);
            }
            if (is_composite) {
                path.constituent = ids_[1 + below(150)];
            } else {
                path.next_hops.resize(std::array{0, 1, 1, 1, 1, 2, 5}[below(7)]);
                std::ranges::generate(path.next_hops, [this] { return below(kNeighbors); });
            }
            shares.push_back({path.pure_backup ? 0 : path.weight});
            set.paths.push_back(std::move(path));
        }
        set.ranges.rebalance(shares);
        return set;
    }

    std::mt19937_64 random_{1};
    tables::Reclaimer reclaimer_;
    tables::TargetTable targets_{reclaimer_};
    tables::ZeroedArray<tables::Neighbor> neighbors_{std::size_t{tables::kNoNeighbor} + 1};
    std::vector<tables::TargetId> ids_{tables::kNoRoute};
    tables::CounterId counters_ = 0;
};

TEST_P(FindingWays, FindsWhatThePlainCodeSelects) {
    if (!net::cpu_supports(GetParam())) {
        GTEST_SKIP() << "this CPU has no " << net::name_of(GetParam());
    }
    const tables::Selector selector{targets_.reader(), neighbors_.data()};
    unsigned packets = 0, found = 0, composite = 0, failed_over = 0;
    for (int round = 0; round < 5000 && !HasFailure(); ++round) {
        for (unsigned id = 0; id < kNeighbors; ++id) {
            neighbors_[id].liveness =
                below(4) != 0 ? Liveness::up : std::array{Liveness::down, Liveness::held}[below(2)];
        }
        Column targets, hashes;
        std::ranges::generate(targets, [this] { return ids_[below(ids_.size())]; });
        std::ranges::generate(hashes, std::ref(random_));
        const Slots slots =
            Slots(round % 2 == 0 ? random_() : ~0UL) & Slots::first(1 + below(kBurst));

        for (const std::size_t slot : Slots::first(kBurst) - slots) {
            targets[slot] = ~0U;  // must not be looked up
        }

        const auto check = [&](const auto& ways) __attribute__((noinline)) {
            ASSERT_TRUE((ways.found - slots).empty());
            for (const std::size_t slot : slots) {
                const tables::Selection way = selector.select(targets[slot], hashes[slot]);
                ASSERT_EQ(ways.found.contains(slot), way.path != nullptr);
                if (way.path == nullptr) {
                    continue;
                }
                ASSERT_EQ(&selector.targets.path_at(ways.paths[slot]), way.path);
                ASSERT_EQ(&ways.neighbor(slot), way.neighbor);
                ASSERT_EQ(ways.counters[slot], way.path->counter);
                ASSERT_EQ(ways.ports[slot], way.neighbor->port);
                ASSERT_EQ(ways.plain_mtus[slot], way.neighbor->plain_mtu);
                ASSERT_EQ(ways.selection(slot).composite_counter, way.composite_counter);
                if (way.composite_counter != tables::kNoCounter) {
                    ++composite;
                } else {
                    failed_over +=
                        way.path != &selector.targets.find(targets[slot]).primary_for(hashes[slot]);
                }
            }
            found += ways.found.size();
        };
        net::with_vectors(GetParam(), [&]<typename Lanes>(std::type_identity<Lanes>) {
            check(WayFinder<Lanes>(selector, slots, targets, hashes));
        });
        packets += slots.size();
    }
    EXPECT_GT(found, packets / 2);
    EXPECT_GT(composite, packets / 10);
    EXPECT_GT(failed_over, packets / 20);
}

INSTANTIATE_TEST_SUITE_P(Vectors, FindingWays,
                         testing::Values(net::VectorCode::sse4, net::VectorCode::avx2,
                                         net::VectorCode::avx512),
                         [](const auto& info) { return net::name_of(info.param); });

}  // namespace
}  // namespace braid::stages
