#include "control/api/connection.hpp"

#include <array>

#include <boost/asio/write.hpp>
#include <boost/beast/http/read.hpp>
#include <fmt/core.h>
#include <malloc.h>

namespace braid::api {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using boost::system::error_code;

constexpr std::size_t kMaxHeaderBytes = 8 << 10;
constexpr std::size_t kLargeAnswerBytes = 1 << 20;
constexpr std::chrono::seconds kAnswerTime{30};
constexpr unsigned kHttp11 = 11;

Response refusal_of(const error_code& error, const Connection::Limits& limits) {
    if (error == http::error::body_limit) {
        return Response::error(Status::body_too_large,
                               fmt::format("the body is over {} bytes", limits.body_bytes));
    }
    if (error == http::error::header_limit) {
        return Response::error(Status::header_too_large,
                               fmt::format("the header is over {} bytes", kMaxHeaderBytes));
    }
    return Response::error(Status::bad_request, "bad HTTP request: " + error.message());
}

std::string header_of(const Response& response, bool is_chunked, bool keep_alive) {
    const auto code = static_cast<unsigned>(response.status);
    std::string header = fmt::format(
        "HTTP/1.1 {} {}\r\nContent-Type: {}\r\n", code,
        std::string_view(http::obsolete_reason(http::int_to_status(code))), response.content_type);
    if (is_chunked) {
        header += "Transfer-Encoding: chunked\r\n";
    } else if (response.rest.is_done()) {
        header += fmt::format("Content-Length: {}\r\n", response.body.size());
    }
    if (!response.allowed_methods.empty()) {
        header += fmt::format("Allow: {}\r\n", response.allowed_methods);
    }
    return header + fmt::format("Connection: {}\r\n\r\n", keep_alive ? "keep-alive" : "close");
}

// RFC 9112 section 7.1. An empty chunk ends the body.
std::string chunk_of(const std::string& slice, bool is_last) {
    return (slice.empty() ? "" : fmt::format("{:x}\r\n{}\r\n", slice.size(), slice)) +
           (is_last ? "0\r\n\r\n" : "");
}

}  // namespace

Connection::Connection(Protocol::socket socket, std::weak_ptr<const Routes> routes,
                       const Limits& limits)
    : socket_(std::move(socket)),
      timer_(socket_.get_executor()),
      routes_(std::move(routes)),
      limits_(limits),
      input_(kMaxHeaderBytes + limits.body_bytes) {}

void Connection::read() {
    parser_.emplace();
    parser_->header_limit(kMaxHeaderBytes);
    parser_->body_limit(limits_.body_bytes);
    close_after(limits_.request_time);
    http::async_read(
        socket_, input_, *parser_,
        [self = shared_from_this()](const error_code& error, std::size_t) { self->answer(error); });
}

void Connection::close() {
    error_code ignored;
    socket_.close(ignored);
}

void Connection::answer(const error_code& error) {
    const auto routes = routes_.lock();
    if (!routes || error == http::error::end_of_stream || !socket_.is_open()) {
        return;
    }
    const auto& request = parser_->get();
    if (error) {
        respond(refusal_of(error, limits_), false);
        return;
    }
    timer_.cancel();  // the time that a handler takes is not the client's
    routes->answer(request.method_string(), request.target(), request.body(),
                   [self = shared_from_this(), keep_alive = request.keep_alive()](
                       Response response) { self->respond(std::move(response), keep_alive); });
}

void Connection::respond(Response response, bool keep_alive) {
    const auto& request = parser_->get();
    // HTTP/1.0 has no chunks: there a body of unknown length ends with the connection.
    is_chunked_ = !response.rest.is_done() && request.version() >= kHttp11;
    keep_alive_ = keep_alive && (is_chunked_ || response.rest.is_done());
    std::string header = header_of(response, is_chunked_, keep_alive_);
    rest_ = std::move(response.rest);
    close_after(kAnswerTime);
    write(std::move(header), request.method() == http::verb::head ? "" : std::move(response.body));
}

void Connection::write(std::string header, std::string body) {
    last_progress_ = Clock::now();
    header_ = std::move(header);
    body_ = is_chunked_ ? chunk_of(body, rest_.is_done()) : std::move(body);
    asio::async_write(socket_, std::array{asio::buffer(header_), asio::buffer(body_)},
                      [self = shared_from_this()](const error_code& error, std::size_t) {
                          self->release_body();
                          if (!error) {
                              self->after_write();
                          }
                      });
}

// What a stream reads from may go once the routes have.
void Connection::after_write() {
    if (routes_.expired()) {
        return;
    }
    if (!rest_.is_done()) {
        write("", rest_.take_slice());
    } else if (keep_alive_) {
        read();
    }
}

// malloc would keep what a large answer took, and a look at a daemon should not swell it.
void Connection::release_body() {
    const bool was_large = body_.size() > kLargeAnswerBytes;
    std::string().swap(body_);
    if (was_large) {
        malloc_trim(0);
    }
}

void Connection::close_after(Clock::duration time) {
    timer_.expires_after(time);
    timer_.async_wait([weak = weak_from_this()](const error_code& error) {
        if (const auto self = weak.lock(); self && !error) {
            self->close();
        }
    });
}

}  // namespace braid::api
