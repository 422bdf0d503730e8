#include "control/router/pcc/client.hpp"

#include <algorithm>
#include <deque>
#include <functional>
#include <system_error>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "control/pcep/connection.hpp"
#include "control/pcep/session_json.hpp"
#include "control/pcep/tcp_md5.hpp"
#include "control/router/pcc/pcc.hpp"

namespace braid::router {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;
using pcep::Clock;
using Json = nlohmann::ordered_json;
using namespace std::chrono_literals;

constexpr Clock::duration kConnectTimeout = 5s;
// The pause between attempts doubles. A session that lasted starts it afresh.
constexpr Clock::duration kFirstPause = 100ms;
constexpr Clock::duration kLongestPause = 2s;
// For a PCE that has no room for our LSPs, and would only be sent them all again.
constexpr Clock::duration kExhaustedPause = 5s;

// Keeps a session with one PCE, and passes its events to the Pcc.
class Link final : public pcep::Connection::Listener {
public:
    Link(asio::io_context& io, const config::Pcep& settings, PeerId id, Pcc& pcc,
         std::function<void()> after_event)
        : settings_(settings),
          pce_(settings.pces[id]),
          id_(id),
          pcc_(pcc),
          after_event_(std::move(after_event)),
          socket_(io),
          timer_(io) {
        if (pce_.tls) {
            tls_ = std::make_shared<pcep::TlsContext>(pcep::Role::pcc, *pce_.tls);
        }
    }

    void start() {
        running_ = true;
        connect();
    }

    void stop() {
        running_ = false;
        if (connection_) {
            connection_->close("the router is stopping");
        }
        close_socket();
        timer_.cancel();
    }

    Json to_json() const {
        Json row = pcep::session_json(pce_.address, pce_.port,
                                      connection_ ? &connection_->session() : nullptr);
        if (socket_.is_open()) {
            row["state"] = "connecting";
        }
        const Peer& peer = pcc_.peer(id_);
        row["tls"] = pce_.tls.has_value();
        row["md5"] = pce_.md5_key.has_value();
        row["synchronized"] = peer.is_synchronized();
        row["overloaded"] = pcc_.path_requests().is_overloaded(peer);
        row["pending-requests"] = pcc_.path_requests().pending(peer);
        row["last-error"] = last_error_.empty() ? Json() : Json(last_error_);
        return row;
    }

private:
    void connect() {
        const tcp::endpoint remote(pcep::to_asio(pce_.address), pce_.port);
        if (const auto failure = open_socket(remote.protocol())) {
            on_failure(*failure);
            return;
        }
        timer_.expires_after(kConnectTimeout);
        timer_.async_wait([this](error_code cancelled) {
            if (!cancelled) {
                close_socket();
            }
        });
        socket_.async_connect(remote, [this, remote](error_code result) {
            timer_.cancel();
            error_code ignored;
            if (!socket_.is_open()) {
                result = asio::error::timed_out;
            } else if (!result && socket_.local_endpoint(ignored) == remote) {
                // On loopback, TCP joins a socket to itself if it happens to get the PCE's port.
                result = asio::error::connection_refused;
            }
            if (result) {
                on_failure(result.message());
            } else {
                open_session();
            }
        });
    }

    // Returns why it cannot, if so.
    std::optional<std::string> open_socket(tcp protocol) {
        error_code error;
        socket_.open(protocol, error);
        if (error) {
            return "cannot open a socket: " + error.message();
        }
        if (settings_.source) {
            socket_.bind({pcep::to_asio(*settings_.source), 0}, error);
        }
        if (error) {
            return "cannot use the source address: " + error.message();
        }
        try {
            if (pce_.md5_key) {
                pcep::sign_with_md5(socket_.native_handle(), pce_.address, *pce_.md5_key);
            }
        } catch (const std::system_error& refusal) {
            return refusal.what();
        }
        return std::nullopt;
    }

    void open_session() {
        const pcep::OpenObject open{static_cast<std::uint8_t>(settings_.timers.keepalive.count()),
                                    static_cast<std::uint8_t>(settings_.timers.dead_timer.count()),
                                    session_id_++, pcc_.capabilities()};
        connection_ = std::make_shared<pcep::Connection>(
            std::move(socket_), pcep::Session::Settings{pcep::Role::pcc, open}, *this,
            pcep::Connection::Options{settings_.bier_code_points, tls_,
                                      pce_.tls_name.value_or(pce_.address.to_string())});
        connection_->start();
    }

    void on_up() override {
        spdlog::info("session with PCE {} is up", pce_.address.to_string());
        up_since_ = Clock::now();
        last_error_.clear();
        pcc_.on_up(id_, *connection_, connection_->session().peer_open().capabilities, *up_since_);
        after_event_();
    }

    void on_message(pcep::Message message) override {
        pcc_.on_message(id_, std::move(message), Clock::now());
        after_event_();
    }

    void on_room() override { after_event_(); }

    void on_closed(const std::string& reason) override {
        connection_.reset();
        if (!up_since_) {
            on_failure(reason);
            return;
        }
        const bool exhausted = pcc_.peer(id_).is_exhausted();
        last_error_ = exhausted ? "the PCE has exceeded its resource limit" : reason;
        spdlog::warn("session with PCE {} is down: {}", pce_.address.to_string(), last_error_);
        if (exhausted) {
            pause_ = kExhaustedPause;
        } else if (Clock::now() - *up_since_ >= kLastingSession) {
            pause_ = kFirstPause;
        }
        up_since_.reset();
        pcc_.on_down(id_, Clock::now());
        retry();
    }

    void on_failure(const std::string& reason) {
        close_socket();
        if (running_ && last_error_ != reason) {
            spdlog::warn("no session with PCE {} port {}: {}", pce_.address.to_string(), pce_.port,
                         reason);
            last_error_ = reason;
        }
        pcc_.on_unreachable(id_, Clock::now());
        retry();
    }

    void retry() {
        if (!running_) {
            return;
        }
        after_event_();
        timer_.expires_after(pause_);
        pause_ = std::min(2 * pause_, kLongestPause);
        timer_.async_wait([this](error_code cancelled) {
            if (!cancelled && running_) {
                connect();
            }
        });
    }

    void close_socket() {
        error_code ignored;
        socket_.close(ignored);
    }

    const config::Pcep& settings_;
    const config::Pce& pce_;
    PeerId id_;
    Pcc& pcc_;
    std::function<void()> after_event_;
    std::shared_ptr<const pcep::TlsContext> tls_;
    tcp::socket socket_;  // open while connecting
    asio::steady_timer timer_;
    std::shared_ptr<pcep::Connection> connection_;
    std::optional<Time> up_since_;
    Clock::duration pause_ = kFirstPause;
    std::string last_error_;
    std::uint8_t session_id_ = 0;
    bool running_ = false;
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

Json PcepClient::joins() const {
    Json rows = Json::array();
    for (const auto& [flow, id] : impl_->pcc().joins()) {
        rows.push_back({{"source", flow.source ? Json(flow.source->to_string()) : Json()},
                        {"group", flow.group.to_string()},
                        {"plsp-id", id}});
    }
    return rows;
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
