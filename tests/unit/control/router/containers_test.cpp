#include <map>
#include <random>
#include <set>
#include <string>

#include <gtest/gtest.h>

#include "control/router/forwarding/hash_index.hpp"
#include "control/router/forwarding/lsp_map.hpp"
#include "control/router/forwarding/pool.hpp"

namespace braid::router {
namespace {

TEST(PolicyPool, BlocksOfAnySizeKeepTheirBytes) {
    std::mt19937 random(1);
    std::map<unsigned, std::pmr::string> pooled;
    std::map<unsigned, std::string> expected;
    for (int round = 0; round < 20'000; ++round) {
        const unsigned key = random() % 200;
        if (const auto old = pooled.extract(key)) {
            ASSERT_EQ(std::string_view(old.mapped()), expected.at(key)) << round;
        }
        expected[key] = std::string(random() % 1200, static_cast<char>(round));
        pooled.emplace(key, std::pmr::string(expected[key], &policy_pool()));
    }
}

TEST(PolicyPool, AFreedBlockIsUsedAgain) {
    void* block = policy_pool().allocate(100);
    policy_pool().deallocate(block, 100);
    void* again = policy_pool().allocate(100);
    EXPECT_EQ(again, block);
    policy_pool().deallocate(again, 100);
}

TEST(LspMap, AgreesWithAStandardMap) {
    std::mt19937 random(1);
    LspMap<int> map;
    std::map<LspId, int> expected;
    for (int round = 0; round < 20'000; ++round) {
        const LspId cluster = 1000 * (random() % 8);  // so that pages come and go
        const LspId id = 1 + cluster + random() % 20;
        ASSERT_EQ(map.contains(id), expected.contains(id)) << round;
        if (const auto old = expected.extract(id)) {
            ASSERT_EQ(*map.find(id), old.mapped()) << round;
            ASSERT_EQ(map.extract(id), old.mapped()) << round;
        } else {
            map.insert(id, expected[id] = round);
        }
        ASSERT_EQ(map.size(), expected.size()) << round;
        const auto above = expected.upper_bound(id - 1);
        ASSERT_EQ(map.next(id - 1).value_or(0), above != expected.end() ? above->first : 0);
    }
}

TEST(HashIndex, AgreesWithAStandardSetThoughHashesCollide) {
    std::mt19937 random(1);
    HashIndex<unsigned> index;
    std::set<unsigned> expected;
    for (int round = 0; round < 20'000; ++round) {
        const unsigned value = random() % 1000;
        const std::size_t hash = value % 100;
        const auto is_it = [value](unsigned each) { return each == value; };
        const unsigned* found = index.find(hash, is_it);
        ASSERT_EQ(found != nullptr, expected.contains(value)) << round;
        if (found != nullptr) {
            ASSERT_EQ(*found, value) << round;
            index.erase(hash, is_it);
            expected.erase(value);
        } else {
            index.insert(hash, value);
            expected.insert(value);
        }
    }
}

}  // namespace
}  // namespace braid::router
