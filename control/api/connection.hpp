#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <utility>

#include <boost/asio/generic/stream_protocol.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>

#include "control/api/routes.hpp"

namespace braid::api {

// One HTTP client. Lives as long as a read, a reply or a write of its own is pending.
class Connection : public std::enable_shared_from_this<Connection> {
public:
    using Protocol = boost::asio::generic::stream_protocol;
    using Clock = std::chrono::steady_clock;

    struct Limits {
        std::size_t body_bytes;
        Clock::duration request_time;  // for all of it, so that a client that trickles is dropped
    };

    // `held_bytes` counts the large bodies of all a listener's connections.
    Connection(Protocol::socket socket, std::weak_ptr<const Routes> routes, const Limits& limits,
               std::shared_ptr<std::size_t> held_bytes);
    ~Connection();

    void read();
    void close();
    // Whether the client waits for the daemon, rather than the reverse; and then when it was
    // accepted, or last got further with an answer.
    std::pair<bool, Clock::time_point> claim_to_stay() const {
        return {is_being_handled_ || feed_ != nullptr, last_progress_};
    }

private:
    void read_body();
    void answer(const boost::system::error_code& error);
    void respond(Response response, bool keep_alive);
    void write(std::string header, std::string body);
    void after_write();
    void follow_feed();
    void await_hang_up();
    bool is_complete() const { return feed_ ? feed_->is_done() : rest_.is_done(); }
    bool hold(std::size_t bytes);
    static void release(std::string& body);
    void close_after(Clock::duration time);

    Protocol::socket socket_;
    boost::asio::steady_timer timer_;
    std::weak_ptr<const Routes> routes_;
    const Limits limits_;
    const std::shared_ptr<std::size_t> held_by_all_;
    std::size_t held_ = 0;
    Clock::time_point last_progress_ = Clock::now();
    boost::beast::flat_buffer input_;
    std::optional<boost::beast::http::request_parser<boost::beast::http::string_body>> parser_;
    std::string header_;
    std::string body_;
    Stream rest_;
    std::shared_ptr<Feed> feed_;
    bool is_being_handled_ = false;
    bool is_chunked_ = false;
    bool keep_alive_ = false;
};

}  // namespace braid::api
