#include "control/api/tcp_socket.hpp"

#include <cerrno>
#include <cstring>
#include <stdexcept>

#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

namespace braid::api {
namespace {

// The kernel would otherwise queue megabytes for a client that never reads.
constexpr int kSendBufferBytes = 256 << 10;

bool set_option(const Descriptor& socket, int level, int name, int value) {
    return ::setsockopt(socket.get(), level, name, &value, sizeof(value)) == 0;
}

bool bind_to(const Descriptor& socket, const model::TcpAddress& at) {
    const auto bind = [&](auto& address, auto& host) {
        std::memcpy(&host, at.address.bytes().data(), sizeof(host));
        return ::bind(socket.get(), reinterpret_cast<sockaddr*>(&address), sizeof(address)) == 0;
    };
    if (at.address.is_ipv4()) {
        sockaddr_in address{.sin_family = AF_INET, .sin_port = htons(at.port)};
        return bind(address, address.sin_addr);
    }
    sockaddr_in6 address{.sin6_family = AF_INET6, .sin6_port = htons(at.port)};
    return bind(address, address.sin6_addr);
}

}  // namespace

Descriptor listen_for_scrapes(const model::TcpAddress& at) {
    Descriptor socket(::socket(at.address.is_ipv4() ? AF_INET : AF_INET6,
                               SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    // Accepted connections inherit the options.
    if (socket.get() < 0 || !set_option(socket, SOL_SOCKET, SO_REUSEADDR, 1) ||
        !set_option(socket, SOL_SOCKET, SO_SNDBUF, kSendBufferBytes) ||
        !set_option(socket, IPPROTO_TCP, TCP_NODELAY, 1) || !bind_to(socket, at) ||
        ::listen(socket.get(), SOMAXCONN) != 0) {
        const char* cause = std::strerror(errno);
        throw std::runtime_error(fmt::format("cannot serve metrics at {} port {}: {}",
                                             at.address.to_string(), at.port, cause));
    }
    return socket;
}

}  // namespace braid::api
