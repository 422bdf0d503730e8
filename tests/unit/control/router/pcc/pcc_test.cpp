#include "control/router/pcc/pcc.hpp"

#include <map>
#include <utility>

#include <gtest/gtest.h>

#include "control/pcep/convert/paths.hpp"
#include "tests/unit/control/pcep/support.hpp"

namespace braid::router {
namespace {

using namespace std::chrono_literals;
using pcep::LspEntry;
using pcep::MessageType;
using pcep::testing::ip;

constexpr pcep::Clock::time_point kStart{};

struct FakeTable : LspTable {
    std::optional<model::Refusal> install(LspId id, model::Lsp lsp) override {
        auto refusal = std::visit([](const auto& kind) { return model::validate(kind); }, lsp);
        if (!refusal) {
            lsps[id] = std::move(lsp);
        }
        return refusal;
    }
    void remove(LspId id) override { lsps.erase(id); }
    model::Lsp lsp(LspId id) const override { return lsps.at(id); }
    model::LspStatus status(LspId id) const override {
        return {state, std::vector(candidate(id).paths.size(), state)};
    }
    std::vector<LspId> take_changed() override { return std::exchange(changed, {}); }

    const model::CandidatePath& candidate(LspId id) const {
        return std::get<model::CandidatePath>(lsps.at(id));
    }

    std::map<LspId, model::Lsp> lsps;
    std::vector<LspId> changed;
    model::OperationalState state = model::OperationalState::active;
};

config::RouterConfig config_with(int policies) {
    config::RouterConfig config{.router_id = ip("192.0.2.1")};
    config.pcep.pces = {{.address = ip("192.0.2.8")}, {.address = ip("192.0.2.9")}};
    for (int i = 1; i <= policies; ++i) {
        config.policies.push_back(
            {{.name = "p" + std::to_string(i), .paths = {{.labels = {100}}}}, {.delegate = true}});
    }
    return config;
}

class PccTest : public testing::Test {
protected:
    void start(int policies) {
        pcc_.emplace(config_with(policies), table_);
        connect();
    }
    void connect(pcep::Clock::duration at = 0s) { connect(0, outbox_, at); }
    void connect(PeerId peer, pcep::Outbox& outbox, pcep::Clock::duration at = 0s) {
        pcc_->on_up(peer, outbox, pcep::own_capabilities(pcep::Role::pce, {}), kStart + at);
        pcc_->advance(kStart + at);
    }
    void request(MessageType type, const pcep::LspObject& lsp, pcep::Clock::duration at = 0s) {
        LspEntry entry{.srp = pcep::SrpObject{.id = 1}, .lsp = lsp};
        pcep::write_paths(entry, {.paths = {{.labels = {200}}}}, {}, {});
        pcc_->on_message(0, pcep::to_message(type, entry), kStart + at);
        pcc_->advance(kStart + at);
    }
    std::vector<LspId> reported() {
        std::vector<LspId> ids;
        for (const LspEntry& entry : outbox_.take_entries()) {
            ids.push_back(entry.lsp.value().plsp_id);
        }
        return ids;
    }

    FakeTable table_;
    pcep::testing::RecordingOutbox outbox_;
    std::optional<Pcc> pcc_;
};

TEST_F(PccTest, AFlappingPceLeavesItsLspsWithTheNextUntilASessionLasts) {
    start(1);
    pcep::testing::RecordingOutbox standby;
    connect(1, standby);
    const auto holder = [&] { return pcc_->record(1).holder; };
    for (const auto at : {100ms, 200ms, 300ms}) {
        EXPECT_EQ(holder(), 0U);
        pcc_->on_down(0, kStart + at);
        pcc_->advance(kStart + at);
        connect(at + 50ms);
    }
    EXPECT_EQ(holder(), 1U);
    EXPECT_EQ(pcc_->deadline(), kStart + 1350ms);
    pcc_->advance(kStart + 1350ms);
    EXPECT_EQ(holder(), 0U);
}

TEST_F(PccTest, NamesTheEntryThatTheTableRefuses) {
    config::RouterConfig config = config_with(2);
    config.policies[1].candidate.paths[0].labels = {model::kImplicitNull};
    try {
        const Pcc pcc(config, table_);
        FAIL();
    } catch (const std::runtime_error& error) {
        EXPECT_TRUE(std::string(error.what()).starts_with("policy \"p2\": ")) << error.what();
    }
}

TEST_F(PccTest, SynchronizationWaitsForRoomAndLosesNoChange) {
    outbox_.room = 2;
    start(3);
    EXPECT_EQ(reported(), (std::vector<LspId>{1, 2}));
    EXPECT_FALSE(pcc_->peer(0).is_synchronized());

    table_.changed = {1, 3};
    pcc_->advance(kStart);
    EXPECT_EQ(reported(), (std::vector<LspId>{3, 0}));
    pcc_->advance(kStart);
    EXPECT_EQ(reported(), std::vector<LspId>{1});
    EXPECT_TRUE(pcc_->peer(0).is_synchronized());
}

TEST_F(PccTest, ChangesThatWaitAreReportedOnceAndAsTheyStand) {
    start(1);
    outbox_.sent.clear();
    outbox_.room = 0;
    for (int flap = 0; flap < 10; ++flap) {
        table_.changed = {1};
        pcc_->advance(kStart);
    }
    table_.state = model::OperationalState::down;
    outbox_.room = 10;
    pcc_->advance(kStart);
    const auto reports = outbox_.take_entries();
    ASSERT_EQ(reports.size(), 1);
    EXPECT_EQ(reports[0].lsp->operational, pcep::Operational::down);
}

TEST_F(PccTest, TheTimeOutUndoesWhatThePceDid) {
    start(1);
    request(MessageType::update, {.plsp_id = 1, .delegate = true});
    request(MessageType::initiate, {.name = "new"});
    pcc_->on_down(0, kStart);
    pcc_->advance(kStart + 1s);
    EXPECT_EQ(pcc_->deadline(), kStart + 60s);
    pcc_->advance(kStart + 59s);
    EXPECT_EQ(table_.lsps.size(), 2);
    EXPECT_EQ(table_.candidate(1).paths[0].labels[0], 200);
    pcc_->advance(kStart + 60s);
    EXPECT_EQ(table_.lsps.size(), 1);
    EXPECT_EQ(table_.candidate(1).paths[0].labels[0], 100);
    EXPECT_FALSE(pcc_->deadline());
}

TEST_F(PccTest, OnlyAPceThatCanOwnAnOrphanStopsItsTimeOut) {
    start(0);
    request(MessageType::initiate, {.name = "new"});
    pcc_->on_down(0, kStart);
    pcc_->on_up(0, outbox_, {.stateful = pcep::StatefulCapability{}}, kStart);
    pcc_->on_down(0, kStart + 30s);
    pcc_->advance(kStart + 31s);
    EXPECT_EQ(pcc_->deadline(), kStart + 60s);
    connect(40s);
    EXPECT_FALSE(pcc_->deadline());
}

TEST_F(PccTest, AReturnedLspTimesOutWithinItsSession) {
    start(0);
    request(MessageType::initiate, {.name = "new"});
    request(MessageType::update, {.plsp_id = 1}, 5s);
    outbox_.sent.clear();
    pcc_->advance(kStart + 65s);
    EXPECT_TRUE(outbox_.take_entries().at(0).lsp->remove);
    EXPECT_TRUE(table_.lsps.empty());

    request(MessageType::initiate, {.name = "new"});
    EXPECT_EQ(reported(), std::vector<LspId>{2});
}

TEST_F(PccTest, ANameTakesAnOrphanOverOnlyUntilItsTimeOut) {
    start(0);
    request(MessageType::initiate, {.name = "early"});
    request(MessageType::initiate, {.name = "late"});
    pcc_->on_down(0, kStart);
    connect();
    outbox_.sent.clear();
    request(MessageType::initiate, {.name = "early"}, 59s);
    EXPECT_EQ(reported(), std::vector<LspId>{1});
    request(MessageType::initiate, {.name = "late"}, 60s);
    ASSERT_EQ(outbox_.sent.at(0).type, MessageType::error);
    EXPECT_EQ(outbox_.sent[0].find<pcep::ErrorObject>()->code, (pcep::ErrorCode{23, 1}));
}

TEST_F(PccTest, TheNextPceWaitsForTheRedelegationTimeOut) {
    pcep::testing::RecordingOutbox standby;
    start(1);
    connect(1, standby);
    standby.sent.clear();
    pcc_->on_down(0, kStart);
    pcc_->advance(kStart + 999ms);
    EXPECT_TRUE(standby.sent.empty());
    pcc_->advance(kStart + 1s);
    EXPECT_TRUE(standby.take_entries().at(0).lsp->delegate);
}

TEST_F(PccTest, APceThatDoesNotReadIsSparedWhatCameAndWent) {
    pcep::testing::RecordingOutbox standby;
    start(0);
    connect(1, standby);
    request(MessageType::initiate, {.name = "known"});
    standby.sent.clear();
    standby.room = 0;
    request(MessageType::initiate, {.name = "fleeting"});
    pcc_->on_message(
        0,
        pcep::to_message(MessageType::initiate, {.srp = pcep::SrpObject{.id = 2, .remove = true},
                                                 .lsp = pcep::LspObject{}}),
        kStart);
    request(MessageType::initiate, {.name = "known"});
    standby.room = 10;
    pcc_->advance(kStart);
    const auto reports = standby.take_entries();
    ASSERT_EQ(reports.size(), 2);
    EXPECT_TRUE(reports[0].lsp->remove && reports[0].lsp->plsp_id == 1);
    EXPECT_TRUE(!reports[1].lsp->remove && reports[1].lsp->plsp_id == 3);
}

}  // namespace
}  // namespace braid::router
