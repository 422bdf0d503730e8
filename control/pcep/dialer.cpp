#include "control/pcep/dialer.hpp"

#include <algorithm>
#include <system_error>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "control/pcep/connection.hpp"
#include "control/pcep/session_json.hpp"
#include "control/pcep/tcp_md5.hpp"

namespace braid::pcep {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;
using Json = nlohmann::ordered_json;
using namespace std::chrono_literals;

constexpr Clock::duration kConnectTimeout = 5s;
// The pause between attempts doubles. A session that lasted starts it afresh.
constexpr Clock::duration kFirstPause = 100ms;
constexpr Clock::duration kLongestPause = 2s;

}  // namespace

class Dialer::Impl final : public Connection::Listener {
public:
    Impl(asio::io_context& io, Settings settings, Dialer::Listener& listener)
        : settings_(std::move(settings)), listener_(listener), socket_(io), timer_(io) {
        if (settings_.tls) {
            tls_ = std::make_shared<TlsContext>(Role::pcc, *settings_.tls);
        }
    }

    void start() {
        running_ = true;
        connect();
    }

    void stop(const std::string& reason) {
        running_ = false;
        if (connection_) {
            connection_->close(reason);
        }
        close_socket();
        timer_.cancel();
    }

    void back_off(Clock::duration pause, std::string reason) {
        pause_ = pause;
        last_error_ = std::move(reason);
    }

    Json to_json() const {
        Json row = session_json(settings_.address, settings_.port,
                                connection_ ? &connection_->session() : nullptr);
        if (socket_.is_open()) {
            row["state"] = "connecting";
        }
        row["tls"] = settings_.tls.has_value();
        row["md5"] = settings_.md5_key.has_value();
        row["last-error"] = last_error_.empty() ? Json() : Json(last_error_);
        return row;
    }

private:
    void connect() {
        const tcp::endpoint remote(to_asio(settings_.address), settings_.port);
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
            socket_.bind({to_asio(*settings_.source), 0}, error);
        }
        if (error) {
            return "cannot use the source address: " + error.message();
        }
        try {
            if (settings_.md5_key) {
                sign_with_md5(socket_.native_handle(), settings_.address, *settings_.md5_key);
            }
        } catch (const std::system_error& refusal) {
            return refusal.what();
        }
        return std::nullopt;
    }

    void open_session() {
        const OpenObject open{static_cast<std::uint8_t>(settings_.keepalive.count()),
                              static_cast<std::uint8_t>(settings_.dead_timer.count()),
                              session_id_++, settings_.capabilities};
        connection_ = std::make_shared<Connection>(
            std::move(socket_), Session::Settings{Role::pcc, open}, *this,
            Connection::Options{settings_.code_points, tls_,
                                settings_.tls_name.value_or(settings_.address.to_string())});
        connection_->start();
    }

    void on_up() override {
        spdlog::info("session with PCE {} is up: each side has accepted the other's Open",
                     settings_.address.to_string());
        up_since_ = Clock::now();
        last_error_.clear();
        listener_.on_up(*connection_, connection_->session().peer_open().capabilities);
    }

    void on_message(Message message) override { listener_.on_message(std::move(message)); }
    void on_room() override { listener_.on_room(); }

    void on_closed(const std::string& reason) override {
        connection_.reset();
        if (!up_since_) {
            on_failure(reason);
            return;
        }
        if (Clock::now() - *up_since_ >= kLastingSession) {
            pause_ = kFirstPause;
        }
        up_since_.reset();
        last_error_ = reason;
        listener_.on_down();
        spdlog::warn("session with PCE {} is down: {}", settings_.address.to_string(), last_error_);
        retry();
    }

    void on_failure(const std::string& reason) {
        close_socket();
        if (running_ && last_error_ != reason) {
            spdlog::warn("no session with PCE {} port {}: {}", settings_.address.to_string(),
                         settings_.port, reason);
            last_error_ = reason;
        }
        listener_.on_unreachable();
        retry();
    }

    void retry() {
        if (!running_) {
            return;
        }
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

    Settings settings_;
    Dialer::Listener& listener_;
    std::shared_ptr<const TlsContext> tls_;
    tcp::socket socket_;  // open while connecting
    asio::steady_timer timer_;
    std::shared_ptr<Connection> connection_;
    std::optional<Clock::time_point> up_since_;
    Clock::duration pause_ = kFirstPause;
    std::string last_error_;
    std::uint8_t session_id_ = 0;
    bool running_ = false;
};

Dialer::Dialer(asio::io_context& io, Settings settings, Listener& listener)
    : impl_(std::make_unique<Impl>(io, std::move(settings), listener)) {}

Dialer::~Dialer() = default;

void Dialer::start() {
    impl_->start();
}

void Dialer::stop(const std::string& reason) {
    impl_->stop(reason);
}

void Dialer::back_off(Clock::duration pause, std::string reason) {
    impl_->back_off(pause, std::move(reason));
}

Json Dialer::to_json() const {
    return impl_->to_json();
}

}  // namespace braid::pcep
