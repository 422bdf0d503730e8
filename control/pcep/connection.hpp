#pragma once

#include <array>
#include <memory>
#include <string>

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>

#include "control/pcep/framer.hpp"
#include "control/pcep/pceps.hpp"
#include "control/pcep/session.hpp"

namespace braid::pcep {

boost::asio::ip::address to_asio(const model::IpAddress& address);
// An IPv4 peer of an IPv6 socket comes out as IPv4.
model::IpAddress from_asio(const boost::asio::ip::address& address);

// A Session on a TCP socket. It keeps itself alive until the socket is closed.
class Connection final : public Outbox, public std::enable_shared_from_this<Connection> {
public:
    class Listener {
    public:
        virtual ~Listener() = default;

        virtual void on_up() = 0;
        virtual void on_message(Message message) = 0;
        // The send queue has room again.
        virtual void on_room() = 0;
        // The last call, and never from within send(). The listener may be destroyed in it.
        virtual void on_closed(const std::string& reason) = 0;
    };

    struct Options {
        model::BierCodePoints code_points;
        std::shared_ptr<const TlsContext> tls;  // if set, PCEPS is required
        std::optional<std::string> tls_peer_name;
    };

    Connection(boost::asio::ip::tcp::socket socket, Session::Settings settings, Listener& listener,
               Options options);

    void start();
    // Sends Close. The socket follows once that has left, or after a moment at most.
    void close(std::string reason);
    // Resets the connection at once, and frees what the kernel holds for it.
    void abort(const std::string& reason);

    void send(const Message& message) override;
    bool has_room() const override;

    const Session& session() const { return session_; }
    bool has_tls() const { return pceps_.has_value(); }
    bool is_up() const { return listener_ != nullptr && session_.state() == Session::State::up; }

private:
    void start_session();
    void read();
    void on_read(std::size_t size);
    void deliver(std::span<const std::uint8_t> plain);
    void seal();
    void write();
    void on_written();
    std::chrono::seconds patience() const;
    Clock::time_point stalled_at() const;
    void watch_deadline();
    void on_deadline();
    void perform(Session::Actions actions);
    void finish(const std::string& reason);
    void drop(const std::string& reason);
    std::size_t backlog() const { return unsealed_.size() + queued_.size() + writing_.size(); }

    boost::asio::ip::tcp::socket socket_;
    boost::asio::steady_timer timer_;
    Clock::time_point timer_due_ = Clock::time_point::max();  // for the session
    Session session_;
    Listener* listener_;  // null once the session is over
    model::BierCodePoints code_points_;
    std::optional<Pceps> pceps_;
    Framer framer_;
    std::array<std::uint8_t, 32768> input_;
    Bytes unsealed_;  // plain text for TLS
    Bytes queued_;    // gathers while `writing_` is with the socket
    Bytes writing_;
    Clock::time_point last_taken_;  // when the socket last took some of that
    bool has_session_ = false;      // with PCEPS, from the end of the handshake
    bool reading_ = false;
    bool is_behind_ = false;    // `framer_` may hold whole messages
    bool is_in_burst_ = false;  // the last read filled `input_`
    bool write_posted_ = false;
};

}  // namespace braid::pcep
