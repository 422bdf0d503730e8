#include "control/router/forwarding/forwarding.hpp"

#include <random>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "dataplane/runtime/eal.hpp"
#include "dataplane/tables/selection.hpp"

namespace braid::router {
namespace {

using model::OperationalState;
using tables::Liveness;
using testing::ElementsAre;
using Cause = model::Refusal::Cause;

constexpr unsigned kNeighbors = 8;
constexpr int kVia = 7;
constexpr int kDropped = -1;
constexpr model::Label kFirstSid = 100;  // label 100 + n leads to neighbor n

model::IpAddress address(std::string_view text) {
    return model::IpAddress::parse(text).value();
}

// Route 0 steers by color 1, and route 1 by the name "named" with a `via`. Route 2 has only that.
config::RouterConfig make_config() {
    config::RouterConfig config{.router_id = address("192.0.2.1")};
    for (config::NeighborIndex n = 0; n < kNeighbors; ++n) {
        config.neighbors[n] = {};
        config.labels.push_back({.in = kFirstSid + n, .via = {n}});
    }
    config.routes = {{{address("10.0.0.0"), 8}, config::ColorAndEndpoint{1, {}}},
                     {{address("11.0.0.0"), 8}, "named", {kVia}},
                     {{address("12.1.0.0"), 16}, {}, {kVia}}};
    config.bier = {
        {.bift_id = 500,
         .adjacencies = {{.bit = 1, .kind = config::Adjacency::Connected{0}},
                         {.bit = 2, .kind = config::Adjacency::Routed{address("10.0.0.1")}}}}};
    return config;
}

model::CandidatePath over(unsigned neighbor, std::uint32_t preference = 100,
                          std::uint32_t color = 1) {
    return {
        .color = color, .preference = preference, .paths = {{.labels = {kFirstSid + neighbor}}}};
}

class Installing : public testing::Test {
protected:
    static void SetUpTestSuite() {
        runtime::start_eal({}, runtime::Placement({.workers = 1}).control(), 0);
    }
    Installing() {
        for (unsigned n = 0; n < kNeighbors; ++n) {
            set(n, Liveness::up);
        }
    }

    void set(unsigned neighbor, Liveness liveness) {
        tables_.neighbors[neighbor].liveness = liveness;
        forwarding_.follow_liveness();
    }
    void install(LspId id, const model::Lsp& lsp) {
        const auto refusal = forwarding_.install(id, lsp);
        ASSERT_FALSE(refusal) << refusal->reason;
    }
    Cause refusal_of(LspId id, const model::Lsp& lsp) {
        return forwarding_.install(id, lsp).value().cause;
    }

    int hop_of(tables::TargetId target, std::uint32_t hash = 0) const {
        const auto way = tables_.selector().select(target, hash);
        return way.path != nullptr ? way.neighbor - tables_.neighbors.data() : kDropped;
    }
    int by_address(std::string_view text, std::uint32_t hash = 0) const {
        return hop_of(tables_.ipv4_routes.reader().lookup(address(text).bytes().data()), hash);
    }
    int by_color(std::uint32_t hash = 0) const { return hop_of(target_of_route(0), hash); }
    tables::TargetId target_of_route(std::size_t route) const {
        return forwarding_.routes().find(config_.routes[route].prefix)->target;
    }
    std::vector<double> shares_by_color() const {
        constexpr int kFlows = 400'000;
        std::mt19937 random(1);
        std::vector<double> shares(4);
        for (int flow = 0; flow < kFlows; ++flow) {
            shares.at(by_color(random())) += 1.0 / kFlows;
        }
        return shares;
    }
    int by_name() const { return hop_of(target_of_route(1)); }
    int by_label(model::Label label) const { return hop_of(tables_.labels.find(label).target()); }

    const config::RouterConfig config_ = make_config();
    tables::Tables tables_{1};
    Forwarding forwarding_{config_, tables_};
};

TEST_F(Installing, TheBestLiveCandidateCarriesTheTraffic) {
    std::mt19937 random(1);
    std::map<LspId, unsigned> hop_by_preference;  // each ID is its own preference
    for (int round = 0; round < 5000; ++round) {
        const LspId id = 1 + random() % 12;
        const unsigned neighbor = random() % kNeighbors;
        if (const unsigned action = random() % 4; action == 0) {
            forwarding_.remove(id);
            hop_by_preference.erase(id);
        } else if (action == 1) {
            install(id, over(neighbor, id));
            hop_by_preference[id] = neighbor;
        } else {
            set(neighbor, random() % 3 == 0 ? Liveness::up : Liveness::down);
        }

        int expected = kDropped;
        for (auto next = hop_by_preference.rbegin(); next != hop_by_preference.rend(); ++next) {
            const bool is_up = tables_.neighbors[next->second].is_at_least(Liveness::up);
            ASSERT_EQ(forwarding_.status(next->first).state, !is_up ? OperationalState::down
                                                             : expected == kDropped
                                                                 ? OperationalState::active
                                                                 : OperationalState::up);
            expected = is_up && expected == kDropped ? next->second : expected;
        }
        ASSERT_EQ(by_color(), expected) << "round " << round;
    }
}

TEST_F(Installing, WorkersReachTheNextCandidateWithoutControl) {
    install(1, over(0, 200));
    install(2, over(1, 100));
    tables_.neighbors[0].liveness = Liveness::down;
    EXPECT_EQ(by_color(), 1);
}

TEST_F(Installing, TiesAreBrokenAsRfc9256Says) {
    const auto with_id = [](unsigned neighbor, model::Origin origin, const char* originator,
                            std::uint32_t discriminator) {
        model::CandidatePath path = over(neighbor);
        path.id = {origin, 0, address(originator), discriminator};
        return path;
    };
    install(1, with_id(0, model::Origin::pcep, "2.2.2.2", 9));
    install(2, with_id(1, model::Origin::pcep, "1.1.1.1", 1));
    EXPECT_EQ(by_color(), 1);
    install(3, with_id(2, model::Origin::pcep, "1.1.1.1", 2));
    EXPECT_EQ(by_color(), 2);
    install(4, with_id(3, model::Origin::configuration, "9.9.9.9", 0));
    EXPECT_EQ(by_color(), 3);
    EXPECT_THAT(forwarding_.take_changed(), ElementsAre(1, 2, 3));
}

TEST_F(Installing, ANameFollowsItsCandidateFromPolicyToPolicy) {
    EXPECT_EQ(by_name(), kVia);
    model::CandidatePath named = over(0, 100, 2);
    named.name = "named";
    install(1, named);
    install(2, over(1, 200));
    EXPECT_EQ(by_name(), 0);
    named.color = 1;
    install(1, named);
    EXPECT_EQ(by_name(), 1);
    forwarding_.remove(1);
    EXPECT_EQ(by_name(), kVia);
    EXPECT_EQ(by_color(), 1);
}

TEST_F(Installing, APathKeepsItsFlowsByIdElseByLabels) {
    model::CandidatePath path = over(0);
    path.paths = {{.id = 1, .labels = {100}}, {.labels = {101}}, {.labels = {102}}};
    install(1, path);
    const std::array hashes{0x10000000U, 0x80000000U, 0xf0000000U};
    const auto hops = [&] {
        return std::array{by_color(hashes[0]), by_color(hashes[1]), by_color(hashes[2])};
    };
    ASSERT_THAT(hops(), ElementsAre(0, 1, 2));
    path.paths = {{.labels = {102}}, {.id = 9, .labels = {101}}, {.id = 1, .labels = {105}}};
    install(1, path);
    EXPECT_THAT(hops(), ElementsAre(5, 1, 2));
}

TEST_F(Installing, ManyPoliciesCatchUpInSlicesWhateverHappensMeanwhile) {
    constexpr LspId kMostIds = 2000;
    std::mt19937 random(1);
    std::map<LspId, unsigned> hops;
    const auto place = [&](LspId id) {
        install(id, over(hops[id] = random() % kNeighbors, 100, id));
    };
    for (LspId id = 1; id <= kMostIds; ++id) {
        place(id);
    }
    int interruptions = 0;
    for (int round = 0; round < 50; ++round) {
        for (int event = 0; event < 6; ++event) {
            set(random() % kNeighbors, random() % 2 == 0 ? Liveness::up : Liveness::down);
            interruptions += forwarding_.is_behind() ? 1 : 0;
            place(1 + random() % kMostIds);
            const LspId removed = 1 + random() % kMostIds;
            forwarding_.remove(removed);
            hops.erase(removed);
        }
        while (forwarding_.is_behind()) {
            forwarding_.catch_up();
        }
        for (const auto& [id, hop] : hops) {
            const bool is_up = tables_.neighbors[hop].is_at_least(Liveness::up);
            ASSERT_EQ(forwarding_.status(id).state,
                      is_up ? OperationalState::active : OperationalState::down);
        }
    }
    EXPECT_GT(interruptions, 50);
}

TEST_F(Installing, ABindingSidBelongsToTheActiveCandidate) {
    const auto bound = [](model::CandidatePath path, model::Label sid) {
        path.binding_sid = sid;
        return path;
    };
    install(1, bound(over(0, 200), 1000));
    install(2, bound(over(1, 100), 1001));
    EXPECT_EQ(by_label(1000), 0);
    EXPECT_EQ(by_label(1001), kDropped);
    for (const model::Label taken : {1000U, 1001U, kFirstSid, 500U}) {
        EXPECT_EQ(refusal_of(3, bound(over(2, 100, 2), taken)), Cause::binding_sid_in_use);
    }

    install(1, bound(over(3, 200, 2), 1000));  // it moves to another policy, with its SID
    EXPECT_EQ(by_label(1000), 3);
    EXPECT_EQ(by_label(1001), 1);
    forwarding_.remove(1);
    EXPECT_EQ(tables_.labels.find(1000).action(), tables::LabelAction::unknown);
}

model::CandidatePath composite(std::uint32_t color,
                               const std::map<std::uint32_t, unsigned>& weights) {
    model::CandidatePath path{.color = color};
    for (const auto& [constituent, weight] : weights) {
        path.paths.push_back({.weight = weight, .color = constituent});
    }
    return path;
}

auto near(const std::vector<double>& shares) {
    return testing::Pointwise(testing::DoubleNear(0.003), shares);
}

TEST_F(Installing, ACompositeMultipliesWeightsAndFollowsItsConstituents) {
    install(1, composite(1, {{2, 1}, {3, 3}}));
    EXPECT_EQ(forwarding_.status(1).state, OperationalState::down);
    install(2, model::CandidatePath{.color = 2,
                                    .paths = {{.labels = {100}}, {.weight = 4, .labels = {101}}}});
    EXPECT_THAT(forwarding_.take_changed(), ElementsAre(1));
    EXPECT_THAT(shares_by_color(), near({.2, .8, 0, 0}));
    install(3, model::CandidatePath{.color = 3,
                                    .paths = {{.labels = {102}}, {.weight = 2, .labels = {103}}}});
    EXPECT_THAT(shares_by_color(), near({.05, .2, .25, .5}));

    tables_.neighbors[3].liveness = Liveness::down;  // workers need no word from control
    EXPECT_THAT(shares_by_color(), near({.05, .2, .75, 0}));
    set(2, Liveness::down);
    EXPECT_THAT(shares_by_color(), near({.2, .8, 0, 0}));
    EXPECT_THAT(forwarding_.status(1).paths,
                ElementsAre(OperationalState::active, OperationalState::down));
    forwarding_.remove(2);
    EXPECT_EQ(by_color(), kDropped);
    EXPECT_EQ(forwarding_.status(1).state, OperationalState::down);
}

TEST_F(Installing, NoSliceFindsACompositeAliveOnADeadConstituent) {
    constexpr LspId kConstituent = 1000;
    install(1, over(0, 200));
    install(2, composite(1, {{kConstituent, 1}}));
    for (LspId id = 3; id <= kConstituent; ++id) {
        install(id, over(0, 100, id));
    }
    set(0, Liveness::down);
    ASSERT_EQ(forwarding_.status(kConstituent).state, OperationalState::active);  // not reached yet
    EXPECT_EQ(forwarding_.status(2).state, OperationalState::down);

    install(1001, composite(1001, {{kConstituent - 1, 1}}));
    EXPECT_EQ(forwarding_.status(1001).state, OperationalState::down);

    set(0, Liveness::up);  // before the sweep has seen either constituent down
    while (forwarding_.is_behind()) {
        forwarding_.catch_up();
    }
    EXPECT_EQ(forwarding_.status(2).state, OperationalState::up);
    EXPECT_EQ(forwarding_.status(1001).state, OperationalState::active);
}

TEST_F(Installing, TheParentsOfOneConstituentCatchUpInSlices) {
    constexpr LspId kLastParent = 1000;
    install(1, over(0));
    for (LspId id = 2; id <= kLastParent; ++id) {
        install(id, composite(id, {{1, 1}}));
    }
    set(0, Liveness::down);
    EXPECT_EQ(forwarding_.status(kLastParent).state, OperationalState::active);
    install(1001, composite(1001, {{1, 1}}));
    EXPECT_EQ(forwarding_.status(1001).state, OperationalState::down);
    while (forwarding_.is_behind()) {
        forwarding_.catch_up();
    }
    EXPECT_EQ(forwarding_.take_changed().size(), kLastParent);
    EXPECT_EQ(forwarding_.status(kLastParent).state, OperationalState::down);
}

TEST_F(Installing, AnUnknownIdThrows) {
    EXPECT_THROW(forwarding_.lsp(1), std::out_of_range);
    EXPECT_THROW(forwarding_.status(1), std::out_of_range);
}

TEST_F(Installing, CompositesNeverNestWhateverIsInstalled) {
    std::mt19937 random(2);
    std::map<LspId, model::CandidatePath> installed;
    const auto has_plain = [&](std::uint32_t color) {
        return std::ranges::any_of(installed, [&](const auto& lsp) {
            return lsp.second.color == color && !lsp.second.is_composite();
        });
    };
    for (int round = 0; round < 5000; ++round) {
        const LspId id = 1 + random() % 5;
        const std::uint32_t color = 1 + random() % 3;
        if (const unsigned action = random() % 3; action == 0) {
            forwarding_.remove(id);
            installed.erase(id);
        } else {
            installed[id] =
                action == 1 ? over(0, id, color) : composite(color, {{1 + color % 3, 1}});
            install(id, installed[id]);
        }
        bool carries = false;
        for (const auto& [each, path] : installed) {
            const bool is_up = !path.is_composite() || has_plain(*path.paths[0].color);
            ASSERT_EQ(forwarding_.status(each).state != OperationalState::down, is_up) << round;
            carries |= is_up && path.color == 1U;
        }
        ASSERT_EQ(by_color(), carries ? 0 : kDropped) << round;
    }
}

model::CandidatePath steering(unsigned neighbor, const char* prefix, bool as_route = false) {
    model::CandidatePath path = over(neighbor, 100, 10 + neighbor);
    path.flowspecs = {{.destination = model::Prefix::parse(prefix).value(), .as_route = as_route}};
    return path;
}

TEST_F(Installing, AFlowspecOverridesRoutesWhileItsPolicyIsUp) {
    install(1, steering(0, "12.0.0.0/8"));
    install(2, steering(1, "12.1.1.0/24"));
    EXPECT_EQ(refusal_of(3, steering(2, "12.0.0.0/8")), Cause::prefix_in_use);
    const auto hops = [&] {
        return std::array{by_address("12.0.0.1"), by_address("12.1.0.1"), by_address("12.1.1.1")};
    };
    EXPECT_THAT(hops(), ElementsAre(0, 0, 1));
    set(0, Liveness::down);
    EXPECT_THAT(hops(), ElementsAre(kDropped, kVia, 1));
    set(0, Liveness::held);  // it serves where nothing else does
    EXPECT_EQ(by_address("12.0.0.1"), 0);
    set(0, Liveness::up);
    forwarding_.remove(2);
    EXPECT_THAT(hops(), ElementsAre(0, 0, 0));
    install(1, steering(3, "12.0.0.0/8", true));
    EXPECT_THAT(hops(), ElementsAre(3, kVia, kVia));
    forwarding_.remove(1);
    EXPECT_THAT(hops(), ElementsAre(kDropped, kVia, kVia));
}

TEST_F(Installing, AFlowspecWaitsOutTheHoldTimeWhereARouteServes) {
    install(1, steering(0, "12.1.2.0/24"));
    set(0, Liveness::down);
    set(0, Liveness::held);
    EXPECT_EQ(by_address("12.1.2.1"), kVia);
    set(0, Liveness::up);
    EXPECT_EQ(by_address("12.1.2.1"), 0);
}

TEST_F(Installing, AFlowspecLeavesTheRoutersOwnAddressAlone) {
    install(1, steering(0, "0.0.0.0/0"));
    EXPECT_EQ(by_address("192.0.2.2"), 0);
    EXPECT_EQ(by_address("192.0.2.1"), kDropped);
    install(2, steering(1, "127.0.0.0/16"));
    EXPECT_EQ(by_address("127.0.0.1"), kDropped);
}

TEST_F(Installing, AReverseLspIsKeptButNeverForwardedOn) {
    model::CandidatePath reverse = over(0);
    reverse.bidirectional = {.group = {.id = 1}, .reverse = true};
    install(1, reverse);
    EXPECT_EQ(by_color(), kDropped);
    EXPECT_EQ(forwarding_.status(1).state, OperationalState::up);
    EXPECT_EQ(refusal_of(2, reverse), Cause::group_direction);
    forwarding_.remove(1);
    install(2, reverse);
}

TEST_F(Installing, ARefusalChangesNothing) {
    install(1, over(0));
    model::CandidatePath bad = over(1);
    bad.paths.resize(model::kMaxPaths + 1);
    EXPECT_EQ(refusal_of(1, bad), Cause::too_many_paths);
    EXPECT_EQ(refusal_of(1, model::Tree{.flow = {{}, address("232.0.0.1")}, .sub_domain = 1}),
              Cause::unknown_sub_domain);
    EXPECT_EQ(by_color(), 0);
    EXPECT_EQ(forwarding_.lsp(1), model::Lsp(over(0)));
}

TEST_F(Installing, ATreeIsUpWhileOneOfItsAdjacenciesHereIs) {
    const model::Tree tree{.flow = {{}, address("232.0.0.1")}, .bits = {1, 2, 3}};
    install(1, tree);
    EXPECT_EQ(refusal_of(2, tree), Cause::flow_in_use);
    set(0, Liveness::down);
    EXPECT_THAT(forwarding_.take_changed(), ElementsAre(1));
    EXPECT_EQ(forwarding_.status(1).state, OperationalState::down);

    install(2, over(1));  // the routed adjacency rides on this policy
    EXPECT_THAT(forwarding_.take_changed(), ElementsAre(1));
    EXPECT_EQ(forwarding_.status(1).state, OperationalState::active);
}

TEST_F(Installing, TheFlowTableHoldsItsLimitAndThenRefuses) {
    const auto tree = [](std::uint32_t n) {
        const auto group = std::bit_cast<net::Ipv4Address>(net::Be32(232U << 24 | n));
        return model::Tree{.flow = {{}, model::IpAddress(group)}, .bits = {1}};
    };
    for (LspId id = 1; id <= tables::FlowTable::kMaxFlows; ++id) {
        ASSERT_NO_FATAL_FAILURE(install(id, tree(id)));
    }
    const LspId extra = tables::FlowTable::kMaxFlows + 1;
    EXPECT_EQ(refusal_of(extra, tree(extra)), Cause::table_full);
    forwarding_.remove(1);
    install(extra, tree(extra));
}

}  // namespace
}  // namespace braid::router
