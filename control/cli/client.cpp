#include "control/cli/client.hpp"

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <optional>
#include <vector>

#include <boost/asio/io_context.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <fmt/format.h>

#include "control/config/socket_folders.hpp"

namespace braid::cli {
namespace {

namespace asio = boost::asio;
namespace fs = std::filesystem;
namespace http = boost::beast::http;
using boost::system::error_code;
using Protocol = asio::local::stream_protocol;

constexpr std::uint64_t kMaxReplyBytes = 2ULL << 30;
constexpr std::size_t kReadBytes = 256 << 10;

api::Descriptor connect(const fs::path& socket) {
    try {
        return api::connect_to(socket);
    } catch (const std::system_error& error) {
        const bool is_denied = error.code() == std::errc::permission_denied;
        throw std::runtime_error(
            fmt::format("cannot reach a daemon at {}: {}{}", socket.c_str(), error.code().message(),
                        is_denied ? "; only the socket's owner and group may use it" : ""));
    }
}

}  // namespace

fs::path default_socket() {
    if (const char* named = std::getenv("BRAID_SOCKET"); named != nullptr && named[0] != '\0') {
        return named;
    }
    std::vector<std::string> folders;
    std::vector<std::string> sockets;
    for (const fs::path& folder : config::socket_folders()) {
        folders.push_back(folder);
        std::error_code unreadable;
        for (const fs::directory_entry& entry : fs::directory_iterator(folder, unreadable)) {
            if (entry.is_socket(unreadable) && !api::is_abandoned(entry.path())) {
                sockets.push_back(entry.path());
            }
        }
        if (!sockets.empty()) {
            break;
        }
    }
    if (sockets.empty()) {
        throw std::runtime_error(fmt::format("no daemon has a socket in {}; name one with --socket",
                                             fmt::join(folders, " or ")));
    }
    if (sockets.size() > 1) {
        std::ranges::sort(sockets);
        throw UsageError(
            fmt::format("choose a daemon with --socket: {}", fmt::join(sockets, ", ")));
    }
    return sockets.front();
}

std::string percent_encode(std::string_view text) {
    std::string encoded;
    for (const unsigned char byte : text) {
        encoded += std::isalnum(byte) != 0 ? std::string(1, byte) : fmt::format("%{:02X}", byte);
    }
    return encoded;
}

Reply exchange(const fs::path& socket, std::chrono::duration<double> timeout,
               const Request& request) {
    // HTTP/1.0 has no chunks, so a feed comes as it is.
    const std::string output = fmt::format(
        "{} {} HTTP/1.{}\r\nHost: braid\r\nConnection: close\r\n"
        "Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{}",
        request.method, request.target, request.is_feed ? 0 : 1, request.body.size(), request.body);
    boost::beast::flat_buffer input;
    input.reserve(kReadBytes);  // Beast reads no more at a time than the buffer already holds
    http::response_parser<http::string_body> parser;
    parser.body_limit(kMaxReplyBytes);
    std::optional<error_code> outcome;

    asio::io_context io;
    Protocol::socket stream(io, Protocol(), connect(socket).release());
    // A failed write shows as a failed read, unless the daemon has refused the request early.
    asio::async_write(stream, asio::buffer(output), [](const error_code&, std::size_t) {});
    const auto is_granted = [&] {
        return parser.is_header_done() && parser.get().result() == http::status::ok;
    };
    const auto is_feed = [&] { return request.is_feed && is_granted(); };
    const std::function<void(const error_code&, std::size_t)> go_on = [&](const error_code& error,
                                                                          std::size_t) {
        if (request.take_piece && is_granted()) {
            request.take_piece(parser.get().body());
            parser.get().body().clear();
        }
        if (error || is_feed() || parser.is_done()) {
            outcome = error;
        } else {
            http::async_read_some(stream, input, parser, go_on);
        }
    };
    http::async_read_header(stream, input, parser, go_on);
    io.run_for(std::chrono::ceil<std::chrono::milliseconds>(timeout));

    if (!outcome) {
        throw TimedOut(
            fmt::format("no answer from {} within {} s", socket.c_str(), timeout.count()));
    }
    if (*outcome) {
        throw std::runtime_error(
            fmt::format("no proper answer from {}: {}", socket.c_str(), outcome->message()));
    }
    if (is_feed()) {
        return {parser.get().result_int(),
                std::string(static_cast<const char*>(input.data().data()), input.size()),
                api::Descriptor(stream.release())};
    }
    return {parser.get().result_int(), std::move(parser.get().body())};
}

}  // namespace braid::cli
