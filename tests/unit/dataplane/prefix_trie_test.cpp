#include "dataplane/tables/prefix_trie.hpp"

#include <map>
#include <random>

#include <gtest/gtest.h>

namespace braid::tables {
namespace {

using Bytes = std::vector<std::uint8_t>;
using Prefix = std::pair<Bytes, unsigned>;

Bytes masked(Bytes address, unsigned length) {
    for (unsigned bit = length; bit < address.size() * 8; ++bit) {
        address[bit / 8] &= ~(0x80 >> bit % 8);
    }
    return address;
}

PrefixTrie::Value naive_lookup(const std::map<Prefix, PrefixTrie::Value>& table,
                               const Bytes& address) {
    for (unsigned length = address.size() * 8 + 1; length-- > 0;) {
        if (const auto found = table.find({masked(address, length), length});
            found != table.end()) {
            return found->second;
        }
    }
    return 0;
}

class AddressBytes : public testing::TestWithParam<unsigned> {};

TEST_P(AddressBytes, AgreesWithANaiveTableThroughRandomChanges) {
    const unsigned bits = GetParam() * 8;
    std::mt19937 random(bits);
    // A few flips away from one address, so that prefixes nest.
    const auto random_address = [&] {
        Bytes address(GetParam(), 0x5a);
        for (unsigned flips = random() % 4; flips > 0; --flips) {
            address[random() % address.size()] ^= 1 << random() % 8;
        }
        return address;
    };
    Reclaimer reclaimer;
    PrefixTrie trie(reclaimer);
    std::map<Prefix, PrefixTrie::Value> table;

    constexpr int kRounds = 2000;
    for (int round = 0; round < kRounds || !table.empty(); ++round) {
        if (round < kRounds && (table.empty() || random() % 5 < 3)) {
            const unsigned length = random() % (bits + 1);
            const Bytes address = masked(random_address(), length);
            const PrefixTrie::Value value = 1 + random() % (PrefixTrie::kValueCount - 1);
            table[{address, length}] = value;
            trie.insert(address, length, value);
        } else {
            const auto victim = std::next(table.begin(), random() % table.size());
            trie.erase(victim->first.first, victim->first.second);
            table.erase(victim);
        }
        for (int probe = 0; probe < 10; ++probe) {
            const Bytes address = random_address();
            ASSERT_EQ(trie.reader().lookup(address.data()), naive_lookup(table, address)) << round;
        }
    }
}

INSTANTIATE_TEST_SUITE_P(PrefixTrie, AddressBytes, testing::Values(4, 16));

}  // namespace
}  // namespace braid::tables
