#include "control/router/pcc/client.hpp"

#include <deque>
#include <functional>

#include <boost/asio/steady_timer.hpp>
#include <nlohmann/json.hpp>

#include "control/pcep/dialer.hpp"
#include "control/router/pcc/pcc.hpp"

namespace braid::router {
namespace {

namespace asio = boost::asio;
using boost::system::error_code;
using pcep::Clock;
using Json = nlohmann::ordered_json;
using namespace std::chrono_literals;

// For a PCE that has no room for our LSPs, and would only be sent them all again.
constexpr Clock::duration kExhaustedPause = 5s;

pcep::Dialer::Settings dialing(const config::Pcep& settings, const config::Pce& pce,
                               const Pcc& pcc) {
    return {pce.address,
            pce.port,
            settings.source,
            pce.tls,
            pce.tls_name,
            pce.md5_key,
            settings.timers.keepalive,
            settings.timers.dead_timer,
            pcc.capabilities(),
            settings.bier_code_points};
}

// Passes the events of one PCE's sessions to the Pcc.
class Link final : public pcep::Dialer::Listener {
public:
    Link(asio::io_context& io, const config::Pcep& settings, PeerId id, Pcc& pcc,
         std::function<void()> after_event)
        : id_(id),
          pcc_(pcc),
          after_event_(std::move(after_event)),
          dialer_(io, dialing(settings, settings.pces[id], pcc), *this) {}

    void start() { dialer_.start(); }
    void stop() { dialer_.stop("the router is stopping"); }

    Json to_json() const {
        Json row = dialer_.to_json();
        const Peer& peer = pcc_.peer(id_);
        row["synchronized"] = peer.is_synchronized();
        row["overloaded"] = pcc_.path_requests().is_overloaded(peer);
        row["pending-requests"] = pcc_.path_requests().pending(peer);
        return row;
    }

private:
    void on_up(pcep::Outbox& outbox, const pcep::Capabilities& pce) override {
        pcc_.on_up(id_, outbox, pce, Clock::now());
        after_event_();
    }

    void on_message(pcep::Message message) override {
        pcc_.on_message(id_, std::move(message), Clock::now());
        after_event_();
    }

    void on_room() override { after_event_(); }

    void on_down() override {
        if (pcc_.peer(id_).is_exhausted()) {
            dialer_.back_off(kExhaustedPause, "the PCE has exceeded its resource limit");
        }
        pcc_.on_down(id_, Clock::now());
        after_event_();
    }

    void on_unreachable() override {
        pcc_.on_unreachable(id_, Clock::now());
        after_event_();
    }

    PeerId id_;
    Pcc& pcc_;
    std::function<void()> after_event_;
    pcep::Dialer dialer_;
};

}  // namespace

// Gives the Pcc its links and its clock.
class PcepClient::Impl {
public:
    Impl(asio::io_context& io, const config::RouterConfig& config, LspTable& table)
        : settings_(config.pcep), pcc_(config, table), timer_(io) {
        for (PeerId id = 0; id < settings_.pces.size(); ++id) {
            links_.emplace_back(io, settings_, id, pcc_, [this] { advance(); });
        }
    }

    void start() {
        pcc_.start(Clock::now());
        for (Link& link : links_) {
            link.start();
        }
        advance();
    }

    void stop() {
        stopped_ = true;
        for (Link& link : links_) {
            link.stop();
        }
        timer_.cancel();
    }

    // A timer that is early does no harm, so it is set again only for an earlier deadline.
    void advance() {
        if (stopped_) {
            return;
        }
        pcc_.advance(Clock::now());
        const auto deadline = pcc_.deadline();
        if (!deadline || *deadline >= timer_due_) {
            return;
        }
        timer_due_ = *deadline;
        timer_.expires_at(timer_due_);
        timer_.async_wait([this](error_code cancelled) {
            if (!cancelled) {
                timer_due_ = Time::max();
                advance();
            }
        });
    }

    Pcc& pcc() { return pcc_; }
    const std::deque<Link>& links() const { return links_; }

private:
    config::Pcep settings_;
    Pcc pcc_;
    std::deque<Link> links_;
    asio::steady_timer timer_;
    Time timer_due_ = Time::max();
    bool stopped_ = false;
};

PcepClient::PcepClient(asio::io_context& io, const config::RouterConfig& config, LspTable& table)
    : impl_(std::make_unique<Impl>(io, config, table)) {}

PcepClient::~PcepClient() = default;

void PcepClient::start() {
    impl_->start();
}

void PcepClient::stop() {
    impl_->stop();
}

ConfiguredLsps& PcepClient::configured() {
    return impl_->pcc().configured();
}

void PcepClient::report_changes() {
    impl_->advance();
}

void PcepClient::join(const model::MulticastFlow& flow) {
    impl_->pcc().join(flow);
    impl_->advance();
}

void PcepClient::leave(const model::MulticastFlow& flow) {
    impl_->pcc().leave(flow);
    impl_->advance();
}

const std::map<model::MulticastFlow, LspId>& PcepClient::joins() const {
    return impl_->pcc().joins();
}

void PcepClient::set_delegated(const std::string& name, bool delegated) {
    impl_->pcc().set_delegated(name, delegated, Clock::now());
    impl_->advance();
}

PcepClient::Owner PcepClient::ownership(LspId id) const {
    const Pcc& pcc = impl_->pcc();
    const Record& record = pcc.record(id);
    Owner owner{.initiated = record.is_initiated()};
    if (record.holder) {
        owner.delegated_to = pcc.peer(*record.holder).terms().settings.address;
    }
    return owner;
}

Json PcepClient::sessions() const {
    Json rows = Json::array();
    for (const Link& link : impl_->links()) {
        rows.push_back(link.to_json());
    }
    return rows;
}

}  // namespace braid::router
