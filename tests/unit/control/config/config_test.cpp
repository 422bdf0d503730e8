// What the readers make of good files. Refusals are tested through `--check`, in tests/system.

#include <fstream>

#include <gmock/gmock.h>
#include <unistd.h>

#include "control/config/pce_config.hpp"
#include "control/config/router_config.hpp"

namespace braid::config {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::Field;

model::IpAddress address(std::string_view text) {
    return model::IpAddress::parse(text).value();
}

class ConfigTest : public testing::Test {
protected:
    ~ConfigTest() override { std::filesystem::remove(file_); }

    const std::filesystem::path& file_of(std::string_view text) {
        std::ofstream(file_) << text;
        return file_;
    }

    const std::filesystem::path file_ =
        testing::TempDir() + "braid-config-" + std::to_string(getpid()) + ".yaml";
};

TEST_F(ConfigTest, ARouterNeedsOnlyItsId) {
    const RouterConfig config = read_router_config(file_of("router-id: 192.0.2.1"));
    EXPECT_EQ(config.name, "192.0.2.1");
    EXPECT_TRUE(config.api.string().ends_with("/braid/192.0.2.1.sock"));
    EXPECT_EQ(config.dataplane.revert_after, 5s);
    EXPECT_EQ(config.pcep.timers.dead_timer, 120s);
}

TEST_F(ConfigTest, NamesBecomePositions) {
    const RouterConfig config = read_router_config(file_of(R"(
        router-id: 192.0.2.1
        api: run/a.sock
        labels: [{in: 16, out: 3, via: [c, 10.0.2.2]}, {in: 17, out: 0, via: c}]
        neighbors:
          - {address: 10.0.2.2, mac: "02:00:00:00:00:01"}
          - {name: c, port: port0, mac: "02:00:00:00:00:02"}
        ports:
          - {device: net_null0, addresses: 10.0.1.1/24}
          - {device: net_null1, addresses: 10.0.2.1/24}
    )"));
    EXPECT_EQ(config.api, file_.parent_path() / "run/a.sock");
    EXPECT_THAT(config.neighbors, ElementsAre(testing::Pair(0, Field(&Neighbor::interface, 1)),
                                              testing::Pair(1, Field(&Neighbor::interface, 0))));
    EXPECT_THAT(config.labels[0].via, ElementsAre(1, 0));
    EXPECT_EQ(config.labels[0].out, std::nullopt);
    EXPECT_EQ(config.labels[1].out, 0U);
}

TEST_F(ConfigTest, CandidatesOfOnePolicyShareABindingSidButNoIdentity) {
    const RouterConfig config = read_router_config(file_of(R"(
        router-id: 192.0.2.1
        policies:
          - &gold
            color: 7
            endpoint: 192.0.2.4
            binding-sid: 24000
            paths: [{labels: 16}, {id: 1, labels: 17, backups: []}, {labels: 18}]
          - {<<: *gold, preference: 50}
    )"));
    const model::CandidatePath& second = config.policies.at(1).candidate;
    EXPECT_EQ(second.id,
              (model::CandidateId{.originator = address("192.0.2.1"), .discriminator = 2}));
    EXPECT_EQ(second.preference, 50U);
    EXPECT_EQ(second.binding_sid, 24000U);
    EXPECT_THAT(
        second.paths,
        ElementsAre(model::Path{.id = 2, .labels = {16}},
                    model::Path{.id = 1, .labels = {17}, .backups = std::vector<model::PathId>{}},
                    model::Path{.id = 3, .labels = {18}}));
}

TEST_F(ConfigTest, TheDeadTimerFollowsTheKeepalive) {
    EXPECT_EQ(read_pce_config(file_of("pcep: {keepalive: 2s}")).timers.dead_timer, 8s);
    EXPECT_EQ(read_pce_config(file_of("pcep: {keepalive: 2min}")).timers.dead_timer, 255s);
    EXPECT_EQ(read_pce_config(file_of("pcep: {keepalive: 0}")).timers.dead_timer, 0s);
}

TEST_F(ConfigTest, APceListensOnLoopbackAndKeepsNamesApartByHeadend) {
    const PceConfig config = read_pce_config(file_of(R"(
        topology:
          nodes: [{name: A}, {name: B, router-id: 192.0.2.2}]
          bier: {sub-domain: 3}
        policies:
          - {name: gold, headend: A, endpoint: B, paths: [{labels: 16}]}
          - {name: gold, headend: B, endpoint: "2001:db8::1", paths: [{labels: 16}]}
        multicast: [{group: 232.1.1.1, source: "*", ingress: B, egresses: A, bits: [9, 2]}]
    )"));
    EXPECT_EQ(config.listen.address, address("127.0.0.1"));
    EXPECT_EQ(config.entries.policies.at(0).candidate.endpoint, address("192.0.2.2"));
    EXPECT_EQ(config.entries.policies.at(1).candidate.endpoint, address("2001:db8::1"));
    EXPECT_EQ(config.entries.multicast.at(0).demand.ingress, 1U);
    EXPECT_EQ(config.entries.multicast.at(0).tree,
              (model::Tree{"tree-1", {.group = address("232.1.1.1")}, 3, {9, 2}}));
}

}  // namespace
}  // namespace braid::config
