#include <numeric>
#include <random>

#include <gtest/gtest.h>

#include "control/pcep/convert/fit.hpp"
#include "control/pcep/convert/paths.hpp"
#include "control/pcep/convert/tree.hpp"
#include "tests/unit/control/pcep/support.hpp"

namespace braid::pcep::testing {
namespace {

using model::Path;
using State = model::OperationalState;
using Bits = std::vector<std::uint32_t>;

constexpr ErrorCode kMalformed{10, 11};

Bits bits_in(std::string_view ero, const BierCapability& form) {
    model::Tree tree;
    read_tree(split_entries(decode(frame(MessageType::update, ero))).at(0), form, {}, tree);
    return tree.bits;
}

void expect_tree(const Bits& bits, const BierCapability& form, std::string_view ero) {
    EXPECT_EQ(bits_in(ero, form), bits);
    EXPECT_EQ(encoded(Message{MessageType::update}.add(
                  EroObject{tree_route({.bits = bits}, form).value()})),
              frame(MessageType::update, ero));
}

TEST(Tree, Figure6) {
    expect_tree({2, 4, 386, 388, 390, 456, 514}, {8, 1},
                "0710002c 3f280000 08 0000000000000002 07 0000000000000080"
                "06 000000000000002a 00 000000000000000a");
}

TEST(Tree, LengthCountsThePadding) {
    expect_tree({64}, {8, 1}, "07100014 3f100000 00 8000000000000000 000000");
    expect_tree({257 * 64 + 1}, {16, 1}, "07100014 3f100000 0101 0000000000000001 0000");
    expect_tree({65}, {24, 1}, "07100014 3f100000 000001 0000000000000001 00");
    expect_tree({2, 4, 514}, {}, "07100010 3f0c0000 0202 0004 0002 0000");
}

TEST(Tree, TakesPaddingOutsideTheLengthAndOnlyTheFirstSubobject) {
    EXPECT_EQ(bits_in("07100014 3f0d0000 00 0000000000000001 000000", {8, 1}), Bits{1});
    EXPECT_EQ(bits_in("07100014 3f080000 00020001 3f080000 00040003", {}), (Bits{1, 2}));
}

TEST(Tree, RefusesMalformedPositions) {
    const std::pair<const char*, BierCapability> cases[] = {
        {"07100008 3f040000", {}},
        {"0710000c 3f080000 00010002", {}},
        {"0710000c 3f080000 00020002", {}},
        {"0710000c 3f080000 00000002", {}},
        {"07100014 3f080000 00020001 24080009 03e82000", {}},
        {"07100014 3f100000 00 0000000000000000 000000", {8, 1}},
        {"07100014 3f100000 00 0000000000000001 000001", {8, 1}},
        {"0710001c 3f180000 01 0000000000000001 01 0000000000000002 0000", {8, 1}},
        {"0710001c 3f180000 01 0000000000000001 02 0000000000000002 0000", {8, 1}},
    };
    for (const auto& bad : cases) {
        EXPECT_EQ(code_thrown_by([&] { bits_in(bad.first, bad.second); }), kMalformed) << bad.first;
    }
}

TEST(Tree, IsNeverSplitOverSubobjects) {
    Bits bits(124);
    std::iota(bits.begin(), bits.end(), 1);
    EXPECT_TRUE(tree_route({.bits = bits}, {}));
    bits.push_back(125);
    EXPECT_FALSE(tree_route({.bits = bits}, {}));
    EXPECT_FALSE(tree_route({.bits = {65536}}, {}));
    EXPECT_TRUE(tree_route({.bits = {256 * 64}}, {8, 1}));
    EXPECT_FALSE(tree_route({.bits = {256 * 64 + 1}}, {8, 1}));
}

TEST(Tree, RandomBitsSurviveEveryForm) {
    std::mt19937 random(1);
    for (const BierCapability form : {BierCapability{}, {8, 1}, {8, 3}, {16, 2}, {24, 3}}) {
        for (int round = 0; round < 200; ++round) {
            Bits bits;
            for (std::uint32_t bit = 1 + random() % 50; bit < 1500; bit += 1 + random() % 90) {
                bits.push_back(bit);
            }
            const LspEntry entry{.intended = {{.route = tree_route({.bits = bits}, form).value()}}};
            model::Tree tree;
            read_tree(split_entries(decode(encoded(to_message(MessageType::update, entry))))[0],
                      form, {}, tree);
            ASSERT_EQ(tree.bits, bits);
        }
    }
}

const std::vector<Path> kPaths{{.id = 1, .weight = 1, .labels = {101}, .backups = {{3, 4}}},
                               {.id = 2, .weight = 5, .labels = {102}},
                               {.id = 3, .weight = 9, .labels = {103}, .pure_backup = true},
                               {.id = 4, .weight = 2, .labels = {104}, .pure_backup = true}};

std::vector<Path> fitted(const Multipath& receiver, std::size_t limit,
                         std::vector<State> states = {}) {
    model::CandidatePath candidate{.paths = kPaths};
    fit_paths(candidate, states, {receiver}, limit);
    return candidate.paths;
}

TEST(Paths, AllGoToAPeerThatReadsThem) {
    const MultipathCapability full{.weight = true, .backup = true};
    LspEntry entry;
    write_paths(entry, {.paths = fitted(full, 64)}, {}, {full});
    model::CandidatePath candidate;
    read_paths(entry, {full}, nullptr, candidate);
    EXPECT_EQ(candidate.paths, kPaths);
}

TEST(Paths, WithoutTheCapabilityTheHeaviestPrimaryThatIsUpGoesAlone) {
    EXPECT_EQ(fitted({}, 64), std::vector<Path>{{.labels = {102}}});
    EXPECT_EQ(fitted({}, 64, {State::active, State::down, State::active, State::up}),
              std::vector<Path>{{.labels = {101}}});
}

TEST(Paths, BackupsAndWeightsNeedTheirFlags) {
    EXPECT_EQ(fitted(MultipathCapability{}, 64),
              (std::vector<Path>{{.id = 1, .labels = {101}}, {.id = 2, .labels = {102}}}));
}

TEST(Paths, ALimitCutsTheLightestBackupAndItsMentions) {
    const auto paths = fitted(MultipathCapability{.weight = true, .backup = true}, 3);
    ASSERT_EQ(paths.size(), 3);
    EXPECT_EQ(paths[2].id, 3);
    EXPECT_EQ(paths[0].backups, std::vector<model::PathId>{3});
}

TEST(Entries, EachKeepsItsOwnFault) {
    const auto entries =
        split_entries(decode(frame(MessageType::update,
                                   "2110000c 00000000 00000001 20100008 00001001 c8120004 07100004"
                                   "2110000c 00000000 00000002 20100008 00002001 07100004"
                                   "20100008 00003001 2d10000c 00000000 00000001")));
    ASSERT_EQ(entries.size(), 3);
    EXPECT_EQ(code_thrown_by([&] { entries[0].check(); }), (ErrorCode{3, 1}));
    EXPECT_EQ(code_thrown_by([&] { entries[1].check(); }), ErrorCode{});
    EXPECT_EQ(code_thrown_by([&] { entries[2].check(); }), (ErrorCode{6, 9}));
    EXPECT_FALSE(entries[2].srp);
}

}  // namespace
}  // namespace braid::pcep::testing
