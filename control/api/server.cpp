#include "control/api/server.hpp"

#include <array>
#include <chrono>
#include <optional>

#include <boost/asio/io_context.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <fmt/core.h>
#include <malloc.h>

#include "control/api/unix_socket.hpp"

namespace braid::api {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using namespace std::chrono_literals;
using boost::system::error_code;
using Protocol = asio::local::stream_protocol;

constexpr std::size_t kMaxHeaderBytes = 8 << 10;
constexpr std::size_t kMaxBodyBytes = 1 << 20;
constexpr std::size_t kLargeAnswerBytes = 1 << 20;
// For a whole request or response, so that a client that trickles is dropped too.
constexpr auto kIdleTimeout = 30s;
constexpr auto kAcceptRetry = 100ms;

Response refusal_of(const error_code& error) {
    if (error == http::error::body_limit) {
        return Response::error(Status::body_too_large,
                               fmt::format("the body is over {} bytes", kMaxBodyBytes));
    }
    if (error == http::error::header_limit) {
        return Response::error(Status::header_too_large,
                               fmt::format("the header is over {} bytes", kMaxHeaderBytes));
    }
    return Response::error(Status::bad_request, "bad HTTP request: " + error.message());
}

std::string header_of(const Response& response, bool keep_alive) {
    const auto code = static_cast<unsigned>(response.status);
    return fmt::format(
        "HTTP/1.1 {} {}\r\nContent-Type: application/json\r\nContent-Length: {}\r\n"
        "Connection: {}\r\n{}\r\n",
        code, std::string_view(http::obsolete_reason(http::int_to_status(code))),
        response.body.size(), keep_alive ? "keep-alive" : "close",
        response.allowed_methods.empty() ? "" : "Allow: " + response.allowed_methods + "\r\n");
}

// One client. Lives as long as a read, a reply or a write of its own is pending.
class Connection : public std::enable_shared_from_this<Connection> {
public:
    Connection(Protocol::socket socket, std::weak_ptr<const Routes> routes)
        : socket_(std::move(socket)), timer_(socket_.get_executor()), routes_(std::move(routes)) {}

    void read() {
        parser_.emplace();
        parser_->header_limit(kMaxHeaderBytes);
        parser_->body_limit(kMaxBodyBytes);
        restart_timer();
        http::async_read(socket_, input_, *parser_,
                         [self = shared_from_this()](const error_code& error, std::size_t) {
                             self->answer(error);
                         });
    }

private:
    void answer(const error_code& error) {
        const auto routes = routes_.lock();
        if (!routes || error == http::error::end_of_stream || !socket_.is_open()) {
            return;
        }
        const auto& request = parser_->get();
        if (error) {
            write(refusal_of(error), false);
            return;
        }
        timer_.cancel();  // the time that a handler takes is not the client's
        routes->answer(request.method_string(), request.target(), request.body(),
                       [self = shared_from_this(), keep_alive = request.keep_alive()](
                           Response response) { self->write(std::move(response), keep_alive); });
    }

    void write(Response response, bool keep_alive) {
        header_ = header_of(response, keep_alive);
        body_ = parser_->get().method() == http::verb::head ? "" : std::move(response.body);
        restart_timer();
        asio::async_write(
            socket_, std::array{asio::buffer(header_), asio::buffer(body_)},
            [self = shared_from_this(), keep_alive](const error_code& error, std::size_t) {
                self->release_body();
                if (!error && keep_alive) {
                    self->read();
                }
            });
    }

    // malloc would keep what a large answer took, and a look at a daemon should not swell it.
    void release_body() {
        const bool was_large = body_.size() > kLargeAnswerBytes;
        std::string().swap(body_);
        if (was_large) {
            malloc_trim(0);
        }
    }

    void restart_timer() {
        timer_.expires_after(kIdleTimeout);
        timer_.async_wait([weak = weak_from_this()](const error_code& error) {
            if (const auto self = weak.lock(); self && !error) {
                error_code ignored;
                self->socket_.close(ignored);
            }
        });
    }

    Protocol::socket socket_;
    asio::steady_timer timer_;
    std::weak_ptr<const Routes> routes_;
    boost::beast::flat_buffer input_{kMaxHeaderBytes + kMaxBodyBytes};
    std::optional<http::request_parser<http::string_body>> parser_;
    std::string header_;
    std::string body_;
};

}  // namespace

class Server::Listener {
public:
    Listener(asio::io_context& io, const std::filesystem::path& path,
             std::weak_ptr<const Routes> routes)
        : socket_(path),
          acceptor_(io, Protocol(), socket_.release()),
          retry_(io),
          routes_(std::move(routes)) {
        accept();
    }

private:
    // The routes die with the server, which tells a late completion that `this` is gone.
    void accept() {
        acceptor_.async_accept(
            [this, routes = routes_](const error_code& error, Protocol::socket client) {
                if (routes.expired()) {
                    return;
                }
                if (error) {
                    accept_later();
                    return;
                }
                std::make_shared<Connection>(std::move(client), routes)->read();
                accept();
            });
    }

    // Out of descriptors, most likely; trying again at once would spin.
    void accept_later() {
        retry_.expires_after(kAcceptRetry);
        retry_.async_wait([this, routes = routes_](const error_code&) {
            if (!routes.expired()) {
                accept();
            }
        });
    }

    ListeningSocket socket_;
    Protocol::acceptor acceptor_;
    asio::steady_timer retry_;
    std::weak_ptr<const Routes> routes_;
};

Server::Server(asio::io_context& io, const std::filesystem::path& socket)
    : routes_(std::make_shared<Routes>()),
      listener_(std::make_unique<Listener>(io, socket, routes_)) {}

Server::~Server() = default;

void Server::get(std::string_view pattern, Handler handler) {
    routes_->add("GET", pattern, std::move(handler));
}

void Server::get_list(std::string_view pattern, ListHandler handler) {
    routes_->add_list(pattern, std::move(handler));
}

void Server::del(std::string_view pattern, Handler handler) {
    routes_->add("DELETE", pattern, std::move(handler));
}

void Server::put(std::string_view pattern, Handler handler) {
    routes_->add("PUT", pattern, std::move(handler));
}

void Server::serve(std::string_view method, std::string_view pattern, SlowHandler handler) {
    routes_->add(method, pattern, std::move(handler));
}

}  // namespace braid::api
