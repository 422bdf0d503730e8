#include "control/pcep/connection.hpp"

#include <algorithm>
#include <utility>

#include <boost/asio/post.hpp>
#include <boost/asio/write.hpp>
#include <fmt/core.h>

#include "control/pcep/refusals.hpp"

namespace braid::pcep {
namespace {

namespace asio = boost::asio;
using boost::system::error_code;

// What can wait is queued up to the first size. Answers can't wait, so at the second we stop
// reading requests, and TCP holds back a peer that doesn't read.
constexpr std::size_t kRoomyBacklog = 128 << 10;
constexpr std::size_t kMaxBacklog = 8 << 20;

// After this long with one peer's messages, all others get their turn.
constexpr std::chrono::milliseconds kTurn{5};
// For a peer that reads nothing, where our dead timer is off.
constexpr std::chrono::seconds kDefaultPatience{120};

// Closing with input unread would reset the connection, and the peer could lose our last message.
constexpr std::chrono::milliseconds kLinger{250};

}  // namespace

asio::ip::address to_asio(const model::IpAddress& address) {
    return asio::ip::make_address(address.to_string());
}

model::IpAddress from_asio(const asio::ip::address& address) {
    if (address.is_v4()) {
        return model::IpAddress(address.to_v4().to_bytes());
    }
    const auto bytes = address.to_v6().to_bytes();
    return model::IpAddress(std::span(bytes).last(address.to_v6().is_v4_mapped() ? 4 : 16));
}

Connection::Connection(asio::ip::tcp::socket socket, Session::Settings settings, Listener& listener,
                       Options options)
    : socket_(std::move(socket)),
      timer_(socket_.get_executor()),
      session_(std::move(settings)),
      listener_(&listener),
      code_points_(options.code_points) {
    if (options.tls) {
        pceps_.emplace(std::move(options.tls), std::move(options.tls_peer_name));
    }
}

void Connection::start() {
    error_code ignored;  // a socket that has already failed says so in the first read
    socket_.set_option(asio::ip::tcp::no_delay(true), ignored);
    if (pceps_) {
        Pceps::start(queued_);
        write();
        timer_.expires_after(Pceps::kWait);
        timer_.async_wait([this, self = shared_from_this()](error_code cancelled) {
            if (!cancelled && !has_session_) {
                finish(pceps_->give_up(queued_));
            }
        });
    } else {
        start_session();
    }
    read();
}

void Connection::start_session() {
    has_session_ = true;
    perform(session_.start(Clock::now()));
    watch_deadline();
}

void Connection::close(std::string reason) {
    const auto self = shared_from_this();
    if (has_session_) {
        perform(session_.close(std::move(reason)));
    } else {
        finish(reason);
    }
}

void Connection::abort(const std::string& reason) {
    const auto self = shared_from_this();
    error_code ignored;
    socket_.set_option(asio::socket_base::linger(true, 0), ignored);
    drop(reason);
}

// The write waits for the running handler to end, so that all that it sends leaves together.
void Connection::send(const Message& message) {
    if (listener_ == nullptr) {
        return;
    }
    try {
        encode(message, pceps_ ? unsealed_ : queued_, code_points_);
    } catch (const std::length_error& error) {
        // The peer would miss it without knowing. Losing a session disturbs no traffic.
        asio::post(socket_.get_executor(), [self = shared_from_this(),
                                            why = std::string(error.what())] { self->close(why); });
    }
    if (!std::exchange(write_posted_, true)) {
        asio::post(socket_.get_executor(), [this, self = shared_from_this()] {
            write_posted_ = false;
            write();
        });
    }
}

bool Connection::has_room() const {
    return listener_ != nullptr && backlog() < kRoomyBacklog;
}

void Connection::read() {
    if (reading_ || backlog() >= kMaxBacklog) {
        return;
    }
    reading_ = true;
    if (is_behind_) {
        asio::post(socket_.get_executor(), [this, self = shared_from_this()] {
            reading_ = false;
            deliver({});
            read();
        });
        return;
    }
    socket_.async_read_some(asio::buffer(input_), [this, self = shared_from_this()](
                                                      error_code error, std::size_t size) {
        reading_ = false;
        if (!error) {
            is_in_burst_ = size == input_.size();
            on_read(size);
            read();
        } else if (error == asio::error::eof && backlog() > 0) {
            finish("the peer closed the connection");  // it may still read our answers
        } else {
            drop(error == asio::error::eof ? "the peer closed the connection" : error.message());
        }
    });
}

void Connection::on_read(std::size_t size) {
    if (listener_ == nullptr) {
        return;
    }
    const auto input = std::span(input_).first(size);
    if (!pceps_) {
        return deliver(input);
    }
    try {
        const Bytes plain = pceps_->receive(input, queued_);
        if (!has_session_ && pceps_->is_established()) {
            start_session();
        }
        if (has_session_) {
            deliver(plain);
        }
        write();
    } catch (const TlsError& error) {
        finish(error.what());
    }
}

void Connection::deliver(std::span<const std::uint8_t> plain) {
    framer_.feed(plain);
    is_behind_ = false;
    const Clock::time_point turn_ends = Clock::now() + kTurn;
    try {
        while (listener_ != nullptr) {
            const Clock::time_point now = Clock::now();
            // A short request may have a long answer, so one read can hold too much of either.
            if (now >= turn_ends || backlog() >= kMaxBacklog) {
                is_behind_ = true;
                break;
            }
            const auto frame = framer_.next();
            if (!frame) {
                break;
            }
            if (pceps_ && Pceps::is_start_tls(*frame)) {
                perform(
                    {.send = {refusal(Fault::late_start_tls)}, .close = "a second StartTLS came"});
            } else {
                perform(session_.on_message(decode(*frame, code_points_), now));
            }
        }
    } catch (const FramingError& error) {
        perform(session_.on_framing_error(error));
    }
    watch_deadline();
}

void Connection::seal() {
    if (!unsealed_.empty()) {
        pceps_->send(std::exchange(unsealed_, {}), queued_);
    }
}

void Connection::write() {
    if (!writing_.empty()) {
        return;
    }
    seal();
    if (queued_.empty()) {
        return;
    }
    writing_.swap(queued_);
    session_.on_sent(Clock::now());
    // Asio asks this before the first part and after each.
    const auto note_progress = [this](error_code error, std::size_t size) {
        last_taken_ = Clock::now();
        return asio::transfer_all()(error, size);
    };
    asio::async_write(socket_, asio::buffer(writing_), note_progress,
                      [this, self = shared_from_this()](error_code error, std::size_t /*size*/) {
                          if (error) {
                              drop(error.message());
                          } else {
                              on_written();
                          }
                      });
    watch_deadline();
}

void Connection::on_written() {
    writing_.clear();
    if (!is_in_burst_) {  // a burst's memory goes with it
        writing_.shrink_to_fit();
        if (queued_.empty()) {
            queued_.shrink_to_fit();
        }
    }
    if (has_session_ && has_room()) {
        listener_->on_room();
    }
    write();
    if (listener_ == nullptr && backlog() == 0) {
        error_code ignored;
        socket_.shutdown(asio::socket_base::shutdown_send, ignored);
    }
    read();
}

// A peer that has read nothing for our dead timer should have closed the session itself (RFC 5440
// section 7.3). If it goes on sending, it would keep its delegations and our buffers for ever.
std::chrono::seconds Connection::patience() const {
    const std::chrono::seconds dead_timer{session_.own_open().dead_timer};
    return dead_timer.count() != 0 ? dead_timer : kDefaultPatience;
}

Clock::time_point Connection::stalled_at() const {
    return writing_.empty() ? Clock::time_point::max() : last_taken_ + patience();
}

void Connection::watch_deadline() {
    const auto deadline =
        std::min(session_.deadline().value_or(Clock::time_point::max()), stalled_at());
    // A timer that is early does no harm, so it is set again only for an earlier deadline.
    if (listener_ == nullptr || !has_session_ || deadline >= timer_due_) {
        return;
    }
    timer_due_ = deadline;
    timer_.expires_at(timer_due_);
    timer_.async_wait([this, self = shared_from_this()](error_code error) {
        if (!error && listener_ != nullptr) {
            on_deadline();
        }
    });
}

void Connection::on_deadline() {
    timer_due_ = Clock::time_point::max();
    if (Clock::now() >= stalled_at()) {
        return abort(fmt::format("the peer read nothing for {} s", patience().count()));
    }
    perform(session_.on_timer(Clock::now()));
    watch_deadline();
}

void Connection::perform(Session::Actions actions) {
    for (const Message& message : actions.send) {
        send(message);
    }
    if (actions.came_up) {
        listener_->on_up();
    }
    if (actions.deliver) {
        listener_->on_message(std::move(*actions.deliver));
    }
    if (actions.close) {
        finish(*actions.close);
    }
}

// Ends the session, and gives what is queued a moment to leave.
void Connection::finish(const std::string& reason) {
    if (listener_ == nullptr) {
        return;
    }
    if (pceps_ && socket_.is_open()) {
        seal();
        pceps_->close(queued_);
        write();
    }
    timer_.expires_after(backlog() > 0 ? kLinger : Clock::duration::zero());
    timer_.async_wait([this, self = shared_from_this()](error_code /*error*/) {
        error_code ignored;
        socket_.close(ignored);
    });
    std::exchange(listener_, nullptr)->on_closed(reason);
}

// The socket is of no more use.
void Connection::drop(const std::string& reason) {
    error_code ignored;
    socket_.close(ignored);
    finish(reason);
    timer_.cancel();
}

}  // namespace braid::pcep
