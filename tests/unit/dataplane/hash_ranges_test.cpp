#include "dataplane/tables/hash_ranges.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include <gtest/gtest.h>

namespace braid::tables {
namespace {

using Shares = std::vector<HashRanges::Share>;

std::vector<std::uint8_t> owner_of_each_slot(const HashRanges& ranges) {
    std::vector<std::uint8_t> owners;
    for (const auto& range : ranges.ranges()) {
        owners.insert(owners.end(), range.slots, range.owner);
    }
    return owners;
}

std::vector<double> wanted_fractions(const Shares& shares) {
    double total = 0;
    for (const auto& share : shares) {
        total += share.weight;
    }
    std::vector<double> fractions;
    for (const auto& share : shares) {
        fractions.push_back(share.weight / total);
    }
    return fractions;
}

void expect_accurate(const HashRanges& ranges, const Shares& shares) {
    std::vector<std::uint32_t> slots(shares.size());
    for (const auto& range : ranges.ranges()) {
        slots.at(range.owner) += range.slots;
    }
    ASSERT_EQ(std::reduce(slots.begin(), slots.end()), HashRanges::kSlots);
    const std::vector<double> wanted = wanted_fractions(shares);
    for (std::size_t i = 0; i < shares.size(); ++i) {
        ASSERT_NEAR(slots[i] / double{HashRanges::kSlots}, wanted[i], 0.002) << "path " << i;
        ASSERT_EQ(slots[i] > 0, shares[i].weight > 0) << "path " << i;
    }
}

// Of any magnitude, with zeros and the largest possible among them.
std::uint32_t random_weight(std::mt19937& random) {
    switch (random() % 8) {
    case 0:
        return 0;
    case 1:
        return UINT32_MAX;
    case 2:
    case 3:
        return 1 + random() % 10;
    default:
        return random() >> random() % 32;
    }
}

// Changes some weights, drops and adds some paths, and shuffles them.
Shares mutate(const Shares& shares, std::size_t most_paths, std::mt19937& random) {
    Shares next;
    for (std::size_t i = 0; i < shares.size(); ++i) {
        if (random() % 10 != 0) {
            next.push_back({random() % 4 == 0 ? random_weight(random) : shares[i].weight, i});
        }
    }
    while (next.size() < most_paths && (next.empty() || random() % 3 != 0)) {
        next.push_back({random_weight(random)});
    }
    std::ranges::shuffle(next, random);
    next.front().weight |= 1;
    return next;
}

TEST(HashRanges, SharesFollowAnyWeights) {
    std::mt19937 random(1);
    for (int round = 0; round < 3000; ++round) {
        Shares shares(1 + random() % 64);
        for (auto& share : shares) {
            share.weight = random_weight(random);
        }
        shares.back().weight |= 1;
        HashRanges ranges;
        ranges.rebalance(shares);
        ASSERT_NO_FATAL_FAILURE(expect_accurate(ranges, shares)) << "round " << round;
    }
}

TEST(HashRanges, SmallestWeightsSurviveBesideTheLargest) {
    Shares shares(64, {.weight = 1});
    shares[17].weight = UINT32_MAX;
    HashRanges ranges;
    ranges.rebalance(shares);
    expect_accurate(ranges, shares);
}

TEST(HashRanges, WithoutWeightsNothingIsOwned) {
    HashRanges ranges;
    ranges.rebalance(Shares{{.weight = 5}});
    ranges.rebalance(Shares{{.weight = 0, .was = 0}, {.weight = 0}});
    EXPECT_TRUE(ranges.ranges().empty());
}

TEST(HashRanges, ReorderingMovesNothing) {
    HashRanges ranges;
    ranges.rebalance(Shares{{1}, {1}, {1}});
    std::vector<std::uint8_t> expected = owner_of_each_slot(ranges);
    for (std::uint8_t& owner : expected) {
        owner = 2 - owner;
    }
    ranges.rebalance(Shares{{1, 2}, {1, 1}, {1, 0}});
    EXPECT_EQ(owner_of_each_slot(ranges), expected);
}

class Churn : public testing::TestWithParam<std::size_t> {};

TEST_P(Churn, MovesNoMoreThanItMust) {
    std::mt19937 random(GetParam());
    Shares shares = mutate({}, GetParam(), random);
    HashRanges ranges;
    ranges.rebalance(shares);
    for (int round = 0; round < 1000; ++round) {
        const Shares next = mutate(shares, GetParam(), random);
        const std::vector<std::uint8_t> before = owner_of_each_slot(ranges);
        ranges.rebalance(next);
        ASSERT_NO_FATAL_FAILURE(expect_accurate(ranges, next)) << "round " << round;

        const std::vector<double> old_wanted = wanted_fractions(shares);
        const std::vector<double> wanted = wanted_fractions(next);
        double necessary = 0;
        for (std::size_t i = 0; i < next.size(); ++i) {
            necessary += std::max(0.0, wanted[i] - (next[i].was ? old_wanted[*next[i].was] : 0));
        }
        const std::vector<std::uint8_t> after = owner_of_each_slot(ranges);
        double moved = 0;
        for (std::size_t slot = 0; slot < after.size(); ++slot) {
            moved += next[after[slot]].was != before[slot] ? 1.0 / HashRanges::kSlots : 0;
        }
        ASSERT_LE(moved, necessary + 0.005) << "round " << round;
        shares = next;
    }
}

TEST_P(Churn, KeepsRangesFew) {
    std::mt19937 random(GetParam());
    Shares shares(GetParam(), {.weight = 100});
    HashRanges ranges;
    for (int round = 0; round < 3000; ++round) {
        ranges.rebalance(shares);
        ASSERT_LE(ranges.ranges().size(), 16 * shares.size()) << "round " << round;
        for (std::size_t i = 0; i < shares.size(); ++i) {
            shares[i] = {static_cast<std::uint32_t>(50 + random() % 100), i};
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Paths, Churn, testing::Values(2, 4, 16, 64));

}  // namespace
}  // namespace braid::tables
