#include "dataplane/tables/selection.hpp"

#include <random>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace braid::tables {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

constexpr int kDropped = -1;

// Each flow's fate is the ID of its next hop. Unless a test says otherwise, path n has next hop n.
class Selecting : public testing::Test {
protected:
    Selecting() {
        for (NeighborId id = 0; id < 100; ++id) {
            neighbors_[id].liveness = Liveness::up;
        }
    }

    void add_set(std::vector<PathSpec> paths) {
        std::vector<HashRanges::Share> shares;
        for (PathSpec& path : paths) {
            path.salt = shares.size();
            if (path.next_hops.empty()) {
                path.next_hops = {static_cast<NeighborId>(shares.size())};
            }
            shares.push_back({path.pure_backup ? 0 : path.weight});
        }
        chain_.push_back({std::move(paths)});
        chain_.back().ranges.rebalance(shares);
        targets_.publish(target_, chain_);
    }

    void set(NeighborId id, Liveness liveness) { neighbors_[id].liveness = liveness; }

    std::vector<int> fates() const {
        std::mt19937 random(1);
        std::vector<int> hops(400'000);
        for (int& hop : hops) {
            const Selection way =
                Selector{targets_.reader(), neighbors_.data()}.select(target_, random());
            hop = way.path != nullptr ? way.neighbor - neighbors_.data() : kDropped;
        }
        return hops;
    }

    void expect_shares(const std::vector<double>& wanted) const {
        const std::vector<int> hops = fates();
        std::vector<double> shares(wanted.size());
        for (const int hop : hops) {
            shares.at(hop) += 1.0 / hops.size();
        }
        EXPECT_THAT(shares, Pointwise(DoubleNear(0.003), wanted));
    }

    // Fails `id`, and checks that no flow moves but its own.
    void fail(NeighborId id) {
        const std::vector<int> before = fates();
        set(id, Liveness::down);
        const std::vector<int> after = fates();
        for (std::size_t flow = 0; flow < before.size(); ++flow) {
            ASSERT_EQ(after[flow] != before[flow], before[flow] == id) << "flow " << flow;
        }
    }

    const PathSet& first() const { return targets_.reader().find(target_); }
    const HashRanges& first_ranges() const { return chain_.front().ranges; }

private:
    Reclaimer reclaimer_;
    TargetTable targets_{reclaimer_};
    TargetId target_ = targets_.allocate();
    ZeroedArray<Neighbor> neighbors_{std::size_t{kNoNeighbor} + 1};
    std::vector<PathSetSpec> chain_;
};

class SelectingAmong : public Selecting, public testing::WithParamInterface<unsigned> {};

TEST_P(SelectingAmong, EverySlotGoesToTheOwnerOfItsRange) {
    std::vector<PathSpec> paths;
    for (unsigned n = 0; n < GetParam(); ++n) {
        paths.push_back({.weight = n % 3 == 1 ? 1 : 100'000 * (n + 1)});
    }
    add_set(paths);
    std::uint32_t slot = 0;
    for (const auto& range : first_ranges().ranges()) {
        for (const std::uint32_t end = slot + range.slots; slot < end; ++slot) {
            ASSERT_EQ(first().primary_for(slot << 16 | 0xffff).first_hop, range.owner) << slot;
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Paths, SelectingAmong, testing::Values(1, 2, 4, 5, 15, 16, 17, 33, 64));

TEST_F(Selecting, AFailedShareGoesOverItsBackupsByWeightThenOverThePrimaries) {
    add_set({{.weight = 2, .backups = 0b111000},
             {.weight = 1},
             {.weight = 1},
             {.weight = 1, .pure_backup = true},
             {.weight = 3, .pure_backup = true},
             {.weight = 6, .pure_backup = true}});
    const std::vector<int> healthy = fates();
    fail(0);
    expect_shares({0, .25, .25, .05, .15, .30});
    fail(5);
    expect_shares({0, .25, .25, .125, .375, 0});
    fail(3);
    fail(4);
    expect_shares({0, .5, .5, 0, 0, 0});
    set(0, Liveness::up);
    EXPECT_EQ(fates(), healthy);
}

TEST_F(Selecting, AnUnprotectedShareGoesOverThePrimariesByWeight) {
    add_set({{.weight = 1}, {.weight = 2}, {.weight = 3}, {.weight = 4}, {.pure_backup = true}});
    fail(3);
    expect_shares({1 / 6., 2 / 6., 3 / 6., 0, 0});
    fail(0);
    expect_shares({0, .4, .6, 0, 0});
}

TEST_F(Selecting, AnotherPrimarysBackupServesBeforeTheNextCandidate) {
    add_set({{.backups = 0b100}, {}, {.pure_backup = true}});
    add_set({{.next_hops = {3}}});
    fail(0);
    fail(1);
    expect_shares({0, 0, 1, 0});
    fail(2);
    expect_shares({0, 0, 0, 1});
    fail(3);
    EXPECT_THAT(fates(), testing::Each(kDropped));
}

TEST_F(Selecting, ABackupOfWeightZeroCarriesNothing) {
    add_set({{.backups = 0b10}, {.weight = 0, .pure_backup = true}});
    fail(0);
    EXPECT_THAT(fates(), testing::Each(kDropped));
}

TEST_F(Selecting, APathUsesItsOtherNextHopsBeforeItsBackup) {
    add_set({{.next_hops = {0, 2, 3}, .backups = 0b10}, {.pure_backup = true}});
    expect_shares({1 / 3., 0, 1 / 3., 1 / 3.});
    fail(2);
    expect_shares({.5, 0, 0, .5});
    fail(0);
    fail(3);
    expect_shares({0, 1, 0, 0});
}

TEST_F(Selecting, AHeldPathWaitsUnlessNothingElseIsLeft) {
    add_set({{.backups = 0b10}, {.pure_backup = true}});
    set(0, Liveness::held);
    expect_shares({0, 1});
    fail(1);
    expect_shares({1, 0});
}

TEST_F(Selecting, OfHeldPathsTheFirstRepairedCarries) {
    add_set({{.backups = 0b10}, {.pure_backup = true}});
    set(1, held_after(0));
    set(0, held_after(1));
    expect_shares({0, 1});
    set(1, held_after(2));
    expect_shares({1, 0});
}

}  // namespace
}  // namespace braid::tables
