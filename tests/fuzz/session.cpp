// Any bytes from a PCE, through the framer, the session and the router's PCC. The five unassigned
// flags of each message's header say what happens to the router just before it.

#include "control/pcep/session.hpp"

#include <map>
#include <utility>

#include <spdlog/spdlog.h>

#include "control/pcep/framer.hpp"
#include "control/router/pcc/pcc.hpp"
#include "tests/fuzz/require.hpp"

namespace braid::fuzz {
namespace {

using namespace std::chrono_literals;
using model::OperationalState;
using pcep::Message;
using pcep::MessageType;
using router::LspId;

model::IpAddress ip(const char* text) {
    return model::IpAddress::parse(text).value();
}

class Table : public router::LspTable {
public:
    std::optional<model::Refusal> install(LspId id, model::Lsp lsp) override {
        auto refusal = std::visit([](const auto& kind) { return model::validate(kind); }, lsp);
        if (!refusal && lsps_.size() >= kCapacity && !lsps_.contains(id)) {
            refusal = {model::Refusal::Cause::table_full, "the table is full"};
        }
        if (!refusal) {
            lsps_[id] = std::move(lsp);
        }
        return refusal;
    }
    void remove(LspId id) override {
        lsps_.erase(id);
        std::erase(changed_, id);
    }
    model::Lsp lsp(LspId id) const override { return lsps_.at(id); }
    model::LspStatus status(LspId id) const override {
        const auto* candidate = std::get_if<model::CandidatePath>(&lsps_.at(id));
        return {state_, std::vector(candidate != nullptr ? candidate->paths.size() : 0, state_)};
    }
    std::vector<LspId> take_changed() override { return std::exchange(changed_, {}); }

    void fail_or_repair() {
        state_ =
            state_ == OperationalState::down ? OperationalState::active : OperationalState::down;
        for (const auto& entry : lsps_) {
            changed_.push_back(entry.first);
        }
    }

private:
    static constexpr std::size_t kCapacity = 12;

    std::map<LspId, model::Lsp> lsps_;
    std::vector<LspId> changed_;
    OperationalState state_ = OperationalState::active;
};

// PLSP-ID 1 is kept, 2 delegated and 3 asked for; 4 is a delegated tree.
config::RouterConfig make_config() {
    config::RouterConfig config{.router_id = ip("192.0.2.1"), .srgb = config::Srgb{16000, 23999}};
    config.neighbors[0] = {.name = "b", .address = ip("10.0.1.2")};
    config.policies = {
        {{.name = "kept", .paths = {{.labels = {100}}}}, {}},
        {{.name = "delegated", .color = 7, .endpoint = ip("192.0.2.4")}, {.delegate = true}},
        {{.name = "asked", .color = 8, .endpoint = ip("192.0.2.4")}, {.request = true}},
    };
    config.bier = {{.bitstring_length = 64}};
    config.multicast = {{{.name = "tree", .flow = {.group = ip("232.0.0.1")}}, {.delegate = true}}};
    config.joins = {{.group = ip("232.0.0.2")}};
    config.pcep.pces = {{.address = ip("192.0.2.8")},
                        {.address = ip("192.0.2.9"), .multipath_draft = 3}};
    return config;
}

// Does what pcep::Connection and the router's client do, without sockets.
class Router : pcep::Outbox {
public:
    explicit Router(const config::RouterConfig& config) : pcc_(config, table_) { pcc_.start(now_); }

    void receive(std::span<const std::uint8_t> frame) {
        disturb(frame[0]);
        if (!session_) {
            connect(MessageType{frame[1]} != MessageType::open);
        }
        try {
            perform(session_->on_message(pcep::decode(frame), now_));
        } catch (const pcep::FramingError& error) {
            perform(session_->on_framing_error(error));
        }
    }

    void wait(std::chrono::seconds time) {
        now_ += time;
        perform(session_ ? session_->on_timer(now_) : pcep::Session::Actions{});
    }

private:
    void disturb(std::uint8_t flags) {
        if ((flags & 0x01) != 0) {
            table_.fail_or_repair();
        }
        if ((flags & 0x02) != 0) {
            delegated_ = !delegated_;
            pcc_.set_delegated("delegated", delegated_, now_);
        }
        if ((flags & 0x04) != 0 && session_) {
            perform(session_->close("the link failed"));
        }
        has_room_ = (flags & 0x08) == 0;
        wait((flags & 0x10) != 0 ? 31s : 0s);
    }

    // An input that brings no Open of its own gets one that allows everything.
    void connect(bool with_open) {
        session_.emplace(
            pcep::Session::Settings{pcep::Role::pcc, {30, 120, 0, pcc_.capabilities()}});
        perform(session_->start(now_));
        if (with_open) {
            perform(session_->on_message(
                Message{MessageType::open}.add(pcep::OpenObject{30, 120, 0, pcc_.capabilities()}),
                now_));
            perform(session_->on_message({MessageType::keepalive}, now_));
        }
    }

    void perform(pcep::Session::Actions actions) {
        for (const Message& message : actions.send) {
            send(message);
        }
        if (actions.came_up) {
            up_ = true;
            pcc_.on_up(pce_, *this, session_->peer_open().capabilities, now_);
        }
        if (actions.deliver) {
            pcc_.on_message(pce_, std::move(*actions.deliver), now_);
        }
        if (actions.close) {
            if (std::exchange(up_, false)) {
                pcc_.on_down(pce_, now_);
            } else {
                pcc_.on_unreachable(pce_, now_);
            }
            session_.reset();
            pce_ = 1 - pce_;
        }
        pcc_.advance(now_);
    }

    void send(const Message& message) override {
        pcep::Bytes bytes;
        pcep::encode(message, bytes);
        for (const pcep::Object& object : pcep::decode(bytes).objects) {
            require(!object.error, object.error ? object.error->what() : "");
        }
    }
    bool has_room() const override { return has_room_; }

    Table table_;
    router::Pcc pcc_;
    std::optional<pcep::Session> session_;
    pcep::Clock::time_point now_;
    router::PeerId pce_ = 0;
    bool up_ = false;
    bool has_room_ = true;
    bool delegated_ = true;
};

void run(std::span<const std::uint8_t> input) {
    static const config::RouterConfig config = make_config();
    spdlog::set_level(spdlog::level::off);
    Router router(config);
    pcep::Framer framer;
    framer.feed(input);
    try {
        while (const auto frame = framer.next()) {
            router.receive(*frame);
        }
    } catch (const pcep::FramingError&) {
        // No later message can be found.
    }
    // The dead timer, then the redelegation and state time-outs.
    for (const auto time : {121s, 2s, 61s}) {
        router.wait(time);
    }
}

}  // namespace
}  // namespace braid::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    braid::fuzz::run({data, size});
    return 0;
}
