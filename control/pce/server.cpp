#include "control/pce/server.hpp"

#include <list>
#include <set>

#include <spdlog/spdlog.h>

#include "control/pcep/connection.hpp"

namespace braid::pce {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

// Out of descriptors, accept() fails at once, over and over.
constexpr std::chrono::milliseconds kAcceptPause{200};

}  // namespace

class Server::Impl {
public:
    Impl(asio::io_context& io, const config::PceConfig& config, const Headends& headends)
        : headends_(headends),
          originator_(config.listen.address),
          open_{
              static_cast<std::uint8_t>(config.timers.keepalive.count()),
              static_cast<std::uint8_t>(config.timers.dead_timer.count()), 0,
              pcep::own_capabilities(pcep::Role::pce, pcep::BierCapability::for_bitstring_length(
                                                          config.topology.bier.bitstring_length))},
          acceptor_(io),
          pause_(io) {
        const std::string address = config.listen.address.to_string();
        try {
            acceptor_ =
                tcp::acceptor(io, {pcep::to_asio(config.listen.address), config.listen.port});
        } catch (const boost::system::system_error& error) {
            throw std::runtime_error(fmt::format("cannot listen on {} port {}: {}", address,
                                                 config.listen.port, error.code().message()));
        }
        spdlog::info("listening on {} port {}", address, config.listen.port);
        accept();
    }

    void stop() {
        error_code ignored;
        acceptor_.close(ignored);
        pause_.cancel();
        while (!links_.empty()) {
            links_.front().connection->close("the PCE is stopping");
        }
    }

    std::vector<SessionView> sessions() const {
        std::vector<SessionView> views;
        for (const Link& link : links_) {
            views.push_back({link.address, link.port, &link.connection->session(),
                             link.peer ? &*link.peer : nullptr});
        }
        return views;
    }

private:
    // One PCC's connection, from accept to close.
    struct Link final : pcep::Connection::Listener {
        Link(Impl& owner, const tcp::endpoint& remote)
            : server(owner), address(pcep::from_asio(remote.address())), port(remote.port()) {}

        void on_up() override {
            const Headend* headend = server.headends_.find(address);
            if (headend != nullptr) {
                spdlog::info("session with PCC {}, node {:?}, is up", address.to_string(),
                             headend->node.name);
            } else {
                spdlog::warn("session with PCC {} is up, but no node has that `pcc` or `router-id`",
                             address.to_string());
            }
            peer.emplace(Peer::Identity{address, connection->session().peer_open().capabilities,
                                        headend, server.originator_},
                         *connection);
        }
        void on_message(pcep::Message message) override { peer->on_message(std::move(message)); }
        void on_room() override {
            if (peer) {
                peer->send_requests();
            }
        }
        void on_closed(const std::string& reason) override {
            spdlog::warn("session with PCC {} is down: {}", address.to_string(), reason);
            if (admitted) {
                server.admitted_.erase(address);
            }
            server.links_.erase(position);
        }

        Impl& server;
        model::IpAddress address;
        std::uint16_t port;
        std::list<Link>::iterator position;
        bool admitted = false;
        std::shared_ptr<pcep::Connection> connection;
        std::optional<Peer> peer;
    };

    void accept() {
        acceptor_.async_accept([this](error_code error, tcp::socket socket) {
            if (!acceptor_.is_open()) {
                return;
            }
            if (!error) {
                open_session(std::move(socket));
                accept();
                return;
            }
            spdlog::warn("cannot accept a PCC: {}", error.message());
            pause_.expires_after(kAcceptPause);
            pause_.async_wait([this](error_code /*cancelled*/) { accept(); });
        });
    }

    void open_session(tcp::socket socket) {
        error_code gone;
        const tcp::endpoint remote = socket.remote_endpoint(gone);
        if (gone) {
            return;
        }
        Link& link = links_.emplace_back(*this, remote);
        link.position = std::prev(links_.end());
        const auto admit = [this, &link] {
            return link.admitted = admitted_.insert(link.address).second;
        };
        link.connection = std::make_shared<pcep::Connection>(
            std::move(socket), pcep::Session::Settings{pcep::Role::pce, open_, admit}, link,
            pcep::Connection::Options{});
        ++open_.session_id;
        link.connection->start();
    }

    const Headends& headends_;
    model::IpAddress originator_;
    pcep::OpenObject open_;
    tcp::acceptor acceptor_;
    asio::steady_timer pause_;
    std::list<Link> links_;
    std::set<model::IpAddress> admitted_;  // one session for each address (RFC 5440 section 7.15)
};

Server::Server(asio::io_context& io, const config::PceConfig& config, const Headends& headends)
    : impl_(std::make_unique<Impl>(io, config, headends)) {}

Server::~Server() = default;

void Server::stop() {
    impl_->stop();
}

std::vector<Server::SessionView> Server::sessions() const {
    return impl_->sessions();
}

}  // namespace braid::pce
