#pragma once

#include <chrono>
#include <memory>
#include <optional>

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

    Connection(Protocol::socket socket, std::weak_ptr<const Routes> routes, const Limits& limits);

    void read();
    void close();
    // When it was accepted, or last got further with an answer.
    Clock::time_point last_progress() const { return last_progress_; }

private:
    void answer(const boost::system::error_code& error);
    void respond(Response response, bool keep_alive);
    void write(std::string header, std::string body);
    void after_write();
    void release_body();
    void close_after(Clock::duration time);

    Protocol::socket socket_;
    boost::asio::steady_timer timer_;
    std::weak_ptr<const Routes> routes_;
    const Limits limits_;
    Clock::time_point last_progress_ = Clock::now();
    boost::beast::flat_buffer input_;
    std::optional<boost::beast::http::request_parser<boost::beast::http::string_body>> parser_;
    std::string header_;
    std::string body_;
    Stream rest_;
    bool is_chunked_ = false;
    bool keep_alive_ = false;
};

}  // namespace braid::api
