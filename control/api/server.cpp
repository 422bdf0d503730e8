#include "control/api/server.hpp"

#include <algorithm>
#include <vector>

#include <boost/asio/basic_socket_acceptor.hpp>
#include <boost/asio/io_context.hpp>

#include "control/api/connection.hpp"
#include "control/api/metrics.hpp"
#include "control/api/tcp_socket.hpp"

namespace braid::api {
namespace {

using namespace std::chrono_literals;
using boost::system::error_code;
using Protocol = Connection::Protocol;

struct ListenerLimits {
    std::size_t connections;
    Connection::Limits each;
};

// Only its owner and group can reach the API socket, but anyone may reach the TCP address. Each
// has its own limits, so that scrapers cannot lock the operator out.
constexpr ListenerLimits kApiLimits{256, {64 << 20, 30s}};
constexpr ListenerLimits kScrapeLimits{16, {1 << 10, 5s}};
constexpr auto kAcceptRetry = 100ms;

}  // namespace

class Server::Listener {
public:
    Listener(boost::asio::io_context& io, const Protocol& protocol, int socket,
             std::weak_ptr<const Routes> routes, const ListenerLimits& limits)
        : acceptor_(io, protocol, socket), retry_(io), routes_(std::move(routes)), limits_(limits) {
        accept();
    }

private:
    // The routes die with the server, which tells a late completion that `this` is gone.
    void accept() {
        acceptor_.async_accept([this, routes = routes_](const error_code& error,
                                                        Protocol::socket client) {
            if (routes.expired()) {
                return;
            }
            if (error) {
                accept_later();
                return;
            }
            make_room();
            const auto connection =
                std::make_shared<Connection>(std::move(client), routes, limits_.each, held_bytes_);
            connections_.push_back(connection);
            connection->read();
            accept();
        });
    }

    // Refusing the newcomer instead would let a few stalled clients lock all others out.
    void make_room() {
        std::erase_if(connections_, [](const auto& connection) { return connection.expired(); });
        if (connections_.size() == limits_.connections) {
            const auto stalest = std::ranges::min_element(
                connections_, {}, [](const auto& each) { return each.lock()->claim_to_stay(); });
            stalest->lock()->close();
            connections_.erase(stalest);
        }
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

    boost::asio::basic_socket_acceptor<Protocol> acceptor_;
    boost::asio::steady_timer retry_;
    std::weak_ptr<const Routes> routes_;
    const ListenerLimits limits_;
    std::vector<std::weak_ptr<Connection>> connections_;
    const std::shared_ptr<std::size_t> held_bytes_ = std::make_shared<std::size_t>(0);
};

Server::Server(boost::asio::io_context& io, const std::filesystem::path& socket,
               const std::optional<model::TcpAddress>& metrics)
    : socket_(socket),
      listener_(std::make_unique<Listener>(io, Protocol(AF_UNIX, 0), socket_.release(), routes_,
                                           kApiLimits)) {
    if (metrics) {
        metrics_listener_ = std::make_unique<Listener>(
            io, Protocol(metrics->address.is_ipv4() ? AF_INET : AF_INET6, IPPROTO_TCP),
            listen_for_scrapes(*metrics).release(), metrics_routes_, kScrapeLimits);
    }
}

Server::~Server() = default;

void Server::get(std::string_view pattern, Handler handler) {
    routes_->add("GET", pattern, std::move(handler));
}

void Server::get_stream(std::string_view pattern, StreamHandler handler) {
    routes_->add_stream(pattern, kJsonType, std::move(handler));
}

void Server::get_metrics(const StreamHandler& handler) {
    for (const auto& routes : {routes_, metrics_routes_}) {
        routes->add_stream("/metrics", kMetricsType, handler);
    }
}

void Server::post_feed(std::string_view pattern, std::string_view content_type,
                       FeedHandler handler) {
    routes_->add_feed(pattern, content_type, std::move(handler));
}

void Server::put(std::string_view pattern, Handler handler) {
    routes_->add("PUT", pattern, std::move(handler));
}

void Server::serve(std::string_view method, std::string_view pattern, SlowHandler handler) {
    routes_->add(method, pattern, std::move(handler));
}

}  // namespace braid::api
