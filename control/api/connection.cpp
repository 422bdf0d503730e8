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
constexpr std::size_t kReadBytes = 64 << 10;
// Bodies above the first size, of requests and answers alike, share the second.
constexpr std::size_t kLargeBodyBytes = 256 << 10;
constexpr std::size_t kAllLargeBytes = 256 << 20;
constexpr std::chrono::milliseconds kFeedPause{10};
constexpr std::chrono::seconds kAnswerTime{30};
constexpr std::chrono::minutes kFeedPatience{5};  // its reader may be a pager
constexpr unsigned kHttp11 = 11;

Response refusal_of(const error_code& error, const Connection::Limits& limits) {
    if (error == http::error::body_limit) {
        const std::size_t megabytes = limits.body_bytes >> 20;
        return Response::error(Status::body_too_large,
                               fmt::format("the body is over the limit of {} {}",
                                           megabytes != 0 ? megabytes : limits.body_bytes,
                                           megabytes != 0 ? "MiB" : "bytes"));
    }
    if (error == http::error::header_limit) {
        return Response::error(Status::header_too_large,
                               fmt::format("the header is over {} bytes", kMaxHeaderBytes));
    }
    return Response::error(Status::bad_request, "bad HTTP request: " + error.message());
}

Response refusal_for_memory() {
    return Response::error(
        Status::unavailable,
        fmt::format("other large requests and answers take up the limit of {} MiB; try again",
                    kAllLargeBytes >> 20));
}

std::string header_of(const Response& response, bool is_chunked, bool keep_alive) {
    const auto code = static_cast<unsigned>(response.status);
    std::string header = fmt::format(
        "HTTP/1.1 {} {}\r\nContent-Type: {}\r\n", code,
        std::string_view(http::obsolete_reason(http::int_to_status(code))), response.content_type);
    if (is_chunked) {
        header += "Transfer-Encoding: chunked\r\n";
    } else if (response.rest.is_done() && !response.feed) {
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
                       const Limits& limits, std::shared_ptr<std::size_t> held_bytes)
    : socket_(std::move(socket)),
      timer_(socket_.get_executor()),
      routes_(std::move(routes)),
      limits_(limits),
      held_by_all_(std::move(held_bytes)),
      input_(kReadBytes) {}

Connection::~Connection() {
    hold(0);
}

void Connection::read() {
    parser_.emplace();
    parser_->header_limit(kMaxHeaderBytes);
    parser_->body_limit(limits_.body_bytes);
    close_after(limits_.request_time);
    http::async_read_header(socket_, input_, *parser_,
                            [self = shared_from_this()](const error_code& error, std::size_t) {
                                if (error || self->parser_->is_done()) {
                                    self->answer(error);
                                } else {
                                    self->read_body();
                                }
                            });
}

void Connection::read_body() {
    if (!hold(parser_->content_length().value_or(limits_.body_bytes))) {
        respond(refusal_for_memory(), false);
        return;
    }
    if (held_ != 0) {
        input_.reserve(kReadBytes);  // Beast reads no more at a time than the buffer holds
    }
    // RFC 9110 section 10.1.1. It is short, and a client that misses it sends its body anyway.
    if (parser_->get()[http::field::expect] == "100-continue") {
        error_code ignored;
        socket_.non_blocking(true, ignored);
        socket_.write_some(asio::buffer(std::string_view("HTTP/1.1 100 Continue\r\n\r\n")),
                           ignored);
    }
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
    auto& request = parser_->get();
    if (error) {
        release(request.body());
        respond(refusal_of(error, limits_), false);
        return;
    }
    timer_.cancel();  // the time that a handler takes is not the client's
    is_being_handled_ = true;
    hold(request.body().size());  // a change that waits for its turn keeps a copy
    routes->answer(request.method_string(), request.target(), request.body(),
                   [self = shared_from_this(), keep_alive = request.keep_alive()](
                       Response response) { self->respond(std::move(response), keep_alive); });
    release(request.body());
}

void Connection::respond(Response response, bool keep_alive) {
    const auto& request = parser_->get();
    is_being_handled_ = false;
    // The answer to a change is never withheld, since the change has been made.
    if (!hold(response.body.size()) && request.method() == http::verb::get) {
        response = refusal_for_memory();
    }
    feed_ = response.feed;
    const bool is_whole = response.rest.is_done() && !feed_;
    // HTTP/1.0 has no chunks: there a body of unknown length ends with the connection.
    is_chunked_ = !is_whole && request.version() >= kHttp11;
    keep_alive_ = keep_alive && !feed_ && (is_chunked_ || is_whole);
    if (feed_) {
        await_hang_up();
    }
    std::string header = header_of(response, is_chunked_, keep_alive_);
    rest_ = std::move(response.rest);
    close_after(kAnswerTime);
    write(std::move(header), request.method() == http::verb::head ? "" : std::move(response.body));
}

void Connection::write(std::string header, std::string body) {
    last_progress_ = Clock::now();
    header_ = std::move(header);
    body_ = is_chunked_ ? chunk_of(body, is_complete()) : std::move(body);
    asio::async_write(socket_, std::array{asio::buffer(header_), asio::buffer(body_)},
                      [self = shared_from_this()](const error_code& error, std::size_t) {
                          self->hold(0);
                          release(self->body_);
                          if (error) {
                              self->close();
                          } else {
                              self->after_write();
                          }
                      });
}

void Connection::after_write() {
    if (feed_) {
        follow_feed();
        return;
    }
    if (routes_.expired()) {  // and what a stream reads from may have gone too
        return;
    }
    if (!rest_.is_done()) {
        write("", rest_.take_slice());
    } else if (keep_alive_) {
        read();
    }
}

void Connection::follow_feed() {
    if (feed_->is_done() || !socket_.is_open()) {
        close();
        return;
    }
    if (routes_.expired()) {
        feed_->finish();
    }
    if (std::string news = feed_->take(); !news.empty() || feed_->is_done()) {
        close_after(kFeedPatience);
        write("", std::move(news));
        return;
    }
    timer_.expires_after(kFeedPause);
    timer_.async_wait([self = shared_from_this()](const error_code&) { self->follow_feed(); });
}

// A client that shuts down only its sending side still gets the feed's end.
void Connection::await_hang_up() {
    input_.clear();
    socket_.async_read_some(input_.prepare(kMaxHeaderBytes),
                            [self = shared_from_this()](const error_code& error, std::size_t) {
                                if (error) {
                                    self->feed_->finish();
                                } else {
                                    self->await_hang_up();
                                }
                            });
}

// In place of what it held before. One body alone may have any size.
bool Connection::hold(std::size_t bytes) {
    *held_by_all_ -= std::exchange(held_, 0);
    if (bytes <= kLargeBodyBytes) {
        return true;
    }
    if (*held_by_all_ != 0 && *held_by_all_ + bytes > kAllLargeBytes) {
        return false;
    }
    held_ = bytes;
    *held_by_all_ += bytes;
    return true;
}

// malloc would keep what a large body took, and a look at a daemon should not swell it.
void Connection::release(std::string& body) {
    const bool was_large = body.size() > 4 * kLargeBodyBytes;
    std::string().swap(body);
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
