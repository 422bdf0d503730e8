#include "control/router/pcc/client.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "control/pcep/connection.hpp"
#include "control/pcep/session_json.hpp"
#include "control/router/pcc/pcc.hpp"

namespace braid::router {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;
using pcep::Clock;
using namespace std::chrono_literals;

constexpr Clock::duration kConnectTimeout = 5s;
// The pause after each round of all PCEs doubles. A session that lasted starts it afresh.
constexpr Clock::duration kFirstPause = 100ms;
constexpr Clock::duration kLongestPause = 2s;
constexpr Clock::duration kLastingSession = 1s;

}  // namespace

// Finds a PCE that answers, and joins its Connection and the timers to the Pcc.
class PcepClient::Impl final : public pcep::Connection::Listener {
public:
    Impl(asio::io_context& io, const config::RouterConfig& config, LspTable& table)
        : settings_(config.pcep),
          pcc_(config, table),
          last_errors_(settings_.pces.size()),
          socket_(io),
          connect_timer_(io),
          state_timer_(io) {}

    void start() {
        running_ = !settings_.pces.empty();
        if (running_) {
            connect();
        }
    }

    void stop() {
        running_ = false;
        if (connection_) {
            connection_->close("the router is stopping");
        }
        close_socket();
        connect_timer_.cancel();
        state_timer_.cancel();
    }

    void report_changes() { pcc_.report_changes(); }

    nlohmann::ordered_json sessions() const {
        auto rows = nlohmann::ordered_json::array();
        for (std::size_t i = 0; i < settings_.pces.size(); ++i) {
            const config::Pce& pce = settings_.pces[i];
            const bool current = i == current_;
            auto row = pcep::session_json(
                pce.address, pce.port, current && connection_ ? &connection_->session() : nullptr);
            if (current && socket_.is_open()) {
                row["state"] = "connecting";
            }
            row["synchronized"] = current && pcc_.synchronized();
            row["last-error"] = nullptr;
            if (!last_errors_[i].empty()) {
                row["last-error"] = last_errors_[i];
            }
            rows.push_back(std::move(row));
        }
        return rows;
    }

private:
    const config::Pce& pce() const { return settings_.pces[current_]; }

    void connect() {
        const tcp::endpoint remote(pcep::to_asio(pce().address), pce().port);
        error_code error;
        socket_.open(remote.protocol(), error);
        if (!error && settings_.source) {
            socket_.bind({pcep::to_asio(*settings_.source), 0}, error);
        }
        if (error) {
            on_failure("cannot use the source address: " + error.message());
            return;
        }
        connect_timer_.expires_after(kConnectTimeout);
        connect_timer_.async_wait([this](error_code cancelled) {
            if (!cancelled) {
                close_socket();
            }
        });
        socket_.async_connect(remote, [this, remote](error_code result) {
            connect_timer_.cancel();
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

    void open_session() {
        const pcep::OpenObject open{static_cast<std::uint8_t>(settings_.timers.keepalive.count()),
                                    static_cast<std::uint8_t>(settings_.timers.dead_timer.count()),
                                    session_id_++, pcc_.capabilities()};
        connection_ = std::make_shared<pcep::Connection>(
            std::move(socket_), pcep::Session::Settings{pcep::Role::pcc, open}, *this,
            pcep::Connection::Options{settings_.bier_code_points});
        connection_->start();
    }

    void on_up() override {
        spdlog::info("session with PCE {} is up", pce().address.to_string());
        up_since_ = Clock::now();
        last_errors_[current_].clear();
        pcc_.on_up(*connection_, pce().address, connection_->session().peer_open().capabilities);
    }

    void on_message(pcep::Message message) override {
        pcc_.on_message(std::move(message), Clock::now());
        watch_state_timeout();
    }

    void on_room() override { pcc_.report_changes(); }

    void on_closed(const std::string& reason) override {
        connection_.reset();
        if (!up_since_) {
            on_failure(reason);
            return;
        }
        spdlog::warn("session with PCE {} is down: {}", pce().address.to_string(), reason);
        last_errors_[current_] = reason;
        pcc_.on_down(Clock::now());
        watch_state_timeout();
        if (Clock::now() - *up_since_ >= kLastingSession) {
            pause_ = kFirstPause;
        }
        up_since_.reset();
        retry(0);
    }

    void on_failure(const std::string& reason) {
        close_socket();
        if (running_ && last_errors_[current_] != reason) {
            spdlog::warn("no session with PCE {} port {}: {}", pce().address.to_string(),
                         pce().port, reason);
            last_errors_[current_] = reason;
        }
        retry((current_ + 1) % settings_.pces.size());
    }

    void retry(std::size_t next) {
        if (!running_) {
            return;
        }
        current_ = next;
        connect_timer_.expires_after(next == 0 ? pause_ : Clock::duration::zero());
        if (next == 0) {
            pause_ = std::min(2 * pause_, kLongestPause);
        }
        connect_timer_.async_wait([this](error_code cancelled) {
            if (!cancelled && running_) {
                connect();
            }
        });
    }

    // Expiries only ever join the end of their queue, so a timer that is set is never late.
    void watch_state_timeout() {
        const auto deadline = pcc_.deadline();
        if (!running_ || !deadline || std::exchange(watching_state_, true)) {
            return;
        }
        state_timer_.expires_at(*deadline);
        state_timer_.async_wait([this](error_code cancelled) {
            watching_state_ = false;
            if (!cancelled) {
                pcc_.on_timer(Clock::now());
                watch_state_timeout();
            }
        });
    }

    void close_socket() {
        error_code ignored;
        socket_.close(ignored);
    }

    config::Pcep settings_;
    Pcc pcc_;
    std::vector<std::string> last_errors_;  // for each PCE
    tcp::socket socket_;                    // open while connecting
    asio::steady_timer connect_timer_;
    asio::steady_timer state_timer_;
    std::shared_ptr<pcep::Connection> connection_;
    std::size_t current_ = 0;
    std::optional<Clock::time_point> up_since_;
    Clock::duration pause_ = kFirstPause;
    std::uint8_t session_id_ = 0;
    bool running_ = false;
    bool watching_state_ = false;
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
    impl_->report_changes();
}

nlohmann::ordered_json PcepClient::sessions() const {
    return impl_->sessions();
}

}  // namespace braid::router
