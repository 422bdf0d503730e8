#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "control/model/packed_lsp.hpp"

namespace braid::model {
namespace {

using Cause = Refusal::Cause;
using testing::ElementsAre;

IpAddress address(std::string_view text) {
    return IpAddress::parse(text).value();
}

template <typename Kind>
std::optional<Cause> cause_against(const Kind& lsp) {
    const std::optional<Refusal> refusal = validate(lsp);
    return refusal ? std::optional(refusal->cause) : std::nullopt;
}

std::optional<Cause> cause_against_paths(std::vector<Path> paths) {
    return cause_against(CandidatePath{.paths = std::move(paths)});
}

TEST(Prefix, KnowsItsHostsAndItsFamily) {
    const Prefix prefix = Prefix::parse("10.1.128.7/17").value();
    EXPECT_TRUE(prefix.has_host_bits());
    EXPECT_TRUE(prefix.contains(address("10.1.255.255")));
    EXPECT_FALSE(prefix.contains(address("10.1.127.255")));
    EXPECT_FALSE(Prefix::parse("0.0.0.0/0")->contains(address("::1")));
    EXPECT_EQ(Prefix::parse("2001:DB8:0::/48")->to_string(), "2001:db8::/48");
}

TEST(Prefix, RefusesWhatIsNotOne) {
    for (const char* text : {"10.0.0.0", "10.0.0.0/", "10.0.0.0/33", "::/129", "10.0.0/8",
                             "10.0.0.0/-1", "10.0.0.0/8x", "10.0.0.0/264", "/8"}) {
        EXPECT_FALSE(Prefix::parse(text)) << text;
    }
}

TEST(MacAddress, TakesEachUsualSpellingAndNoOther) {
    for (const char* text :
         {"02:00:00:ab:0a:01", "02-00-00-AB-0A-01", "0200.00ab.0a01", "0200-00ab-0a01",
          "020000-ab0a01", "02.00.00.ab.0a.01", "020000AB0A01"}) {
        EXPECT_EQ(MacAddress::parse(text).value().to_string(), "02:00:00:ab:0a:01");
    }
    for (const char* text : {"", "02:00:00:ab:0a", "02:00-00:ab:0a:01", "02:00:00:ab:0a:0g"}) {
        EXPECT_FALSE(MacAddress::parse(text)) << text;
    }
}

TEST(CandidatePath, OnlyPathIdZeroMayRepeat) {
    EXPECT_EQ(cause_against_paths({{.id = 0}, {.id = 0}, {.id = 1}}), std::nullopt);
    EXPECT_EQ(cause_against_paths({{.id = 1}, {.id = 1}}), Cause::conflicting_path_id);
}

TEST(CandidatePath, BackupsMustMakeSense) {
    const auto naming = [](PathId id) { return std::vector<PathId>{id}; };
    EXPECT_EQ(cause_against_paths({{.id = 1, .backups = naming(2)}, {.id = 2}}), std::nullopt);
    for (const PathId bad : {0, 1, 3}) {
        EXPECT_EQ(cause_against_paths({{.id = 1, .backups = naming(bad)}, {.id = 2}, {.id = 0}}),
                  Cause::unsupported_backup);
    }
    EXPECT_EQ(
        cause_against_paths({{.id = 1}, {.id = 2, .pure_backup = true, .backups = naming(1)}}),
        Cause::unsupported_backup);
}

TEST(CandidatePath, HasLimits) {
    EXPECT_EQ(cause_against_paths(std::vector<Path>(64, {.labels = std::vector<Label>(16, 16)})),
              std::nullopt);
    EXPECT_EQ(cause_against_paths(std::vector<Path>(65)), Cause::too_many_paths);
    EXPECT_EQ(cause_against_paths({{.labels = std::vector<Label>(17, 16)}}),
              Cause::too_many_labels);
    EXPECT_EQ(cause_against_paths({{.labels = {16, 1 << 20}}}), Cause::bad_label);
}

TEST(CandidatePath, APrimaryThatNamesNoBackupsHasEveryPureOne) {
    const std::vector<Path> paths{{.id = 1},
                                  {.id = 2, .backups = std::vector<PathId>{}},
                                  {.id = 3, .backups = std::vector<PathId>{1, 5}},
                                  {.id = 4, .pure_backup = true},
                                  {.id = 5, .pure_backup = true}};
    EXPECT_THAT(backups_of(paths[0], paths), ElementsAre(3, 4));
    EXPECT_THAT(backups_of(paths[1], paths), ElementsAre());
    EXPECT_THAT(backups_of(paths[2], paths), ElementsAre(0, 4));
    EXPECT_THAT(backups_of(paths[3], paths), ElementsAre());
}

TEST(Tree, NeedsARoutableFlow) {
    const auto cause = [](const char* source, const char* group) {
        return cause_against(Tree{.flow = {address(source), address(group)}});
    };
    EXPECT_EQ(cause("10.0.0.1", "232.1.1.1"), std::nullopt);
    EXPECT_EQ(cause("2001:db8::1", "ff3e::1"), std::nullopt);
    EXPECT_EQ(cause("10.0.0.1", "224.0.0.5"), Cause::bad_flow);
    EXPECT_EQ(cause("2001:db8::1", "ff02::1"), Cause::bad_flow);
    EXPECT_EQ(cause("10.0.0.1", "10.0.0.2"), Cause::bad_flow);
    EXPECT_EQ(cause("10.0.0.1", "ff3e::1"), Cause::bad_flow);
}

TEST(PackedLsp, GivesBackWhatItWasGivenAtAnyLength) {
    for (const std::size_t length : {0, 1, 254, 255, 256, 70'000}) {
        const Path path{.id = 7,
                        .weight = UINT32_MAX,
                        .labels = std::vector<Label>(length, kMaxLabel),
                        .backups = std::vector<PathId>{},
                        .opposites = {{3, true, false}},
                        .neighbor = address("10.0.0.2"),
                        .sids = {address("2001:db8::1"), address("2001:db8::2")}};
        const CandidatePath candidate{
            .name = std::string(length, '\0'),
            .color = 5,
            .paths = {path, {}},
            .reverse_paths = std::vector<Path>(length),
            .tunnel = TunnelId{.lsp_id = 2},
            .bidirectional = Membership{.group = {.extended_id = {1, 2}}, .co_routed = true},
            .flowspecs = {{"pce", 9, Prefix::parse("10.0.0.0/8").value(), true}},
            .options = {.sbfd = Sbfd{.enabled = false}, .entropy_label = false}};
        const Tree tree{"tv", {std::nullopt, address("232.1.1.1")}, 4, path.labels};

        PackedLsp packed(tree);
        EXPECT_TRUE(packed.unpack() == Lsp(tree)) << length;
        packed.assign(candidate);
        EXPECT_TRUE(packed.unpack() == Lsp(candidate)) << length;
    }
}

}  // namespace
}  // namespace braid::model
