#include "control/pce/server.hpp"

#include <list>
#include <set>

#include <spdlog/spdlog.h>

#include "control/pcep/connection.hpp"
#include "control/pcep/tcp_md5.hpp"

namespace braid::pce {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

// Out of descriptors, accept() fails at once, over and over.
constexpr std::chrono::milliseconds kAcceptPause{200};

pcep::OpenObject open_for(const config::PceConfig& config) {
    const auto form =
        pcep::BierCapability::for_bitstring_length(config.topology.bier.bitstring_length);
    const auto [first, last] = config.association_range;
    return {.keepalive = static_cast<std::uint8_t>(config.timers.keepalive.count()),
            .dead_timer = static_cast<std::uint8_t>(config.timers.dead_timer.count()),
            .capabilities =
                pcep::own_capabilities(pcep::Role::pce, form, pcep::OperatorIds{first, last})};
}

}  // namespace

class Server::Impl {
public:
    Impl(asio::io_context& io, const config::PceConfig& config, const Headends& headends)
        : headends_(headends),
          options_{.code_points = config.bier_code_points},
          open_(open_for(config)),
          acceptor_(io),
          pause_(io) {
        if (config.listen.tls) {
            options_.tls = std::make_shared<pcep::TlsContext>(pcep::Role::pce, *config.listen.tls);
        }
        const std::string address = config.listen.address.to_string();
        try {
            listen({pcep::to_asio(config.listen.address), config.listen.port});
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
                             link.peer ? &*link.peer : nullptr, options_.tls != nullptr});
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
                                        headend, own_address},
                         *connection, server.groups_);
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
        // Not the listening address: every PCE that listens on all of its addresses has the same.
        model::IpAddress own_address;
        std::uint16_t port;
        std::list<Link>::iterator position;
        bool admitted = false;
        std::shared_ptr<pcep::Connection> connection;
        std::optional<Peer> peer;
    };

    void listen(const tcp::endpoint& endpoint) {
        acceptor_.open(endpoint.protocol());
        acceptor_.set_option(tcp::acceptor::reuse_address(true));
        acceptor_.bind(endpoint);
        // The keys come first, so that no PCC slips in unsigned.
        for (const Headend& headend : headends_.all()) {
            if (const config::Node& node = headend.node; node.md5_key) {
                pcep::sign_with_md5(acceptor_.native_handle(), node.pcc.value_or(node.router_id),
                                    *node.md5_key);
            }
        }
        acceptor_.listen();
    }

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
        link.own_address = pcep::from_asio(socket.local_endpoint(gone).address());
        link.position = std::prev(links_.end());
        const auto admit = [this, &link] {
            return link.admitted = admitted_.insert(link.address).second;
        };
        pcep::Connection::Options options = options_;
        if (const Headend* headend = headends_.find(link.address)) {
            options.tls_peer_name = headend->node.tls_name;
        }
        link.connection = std::make_shared<pcep::Connection>(
            std::move(socket), pcep::Session::Settings{pcep::Role::pce, open_, admit}, link,
            std::move(options));
        ++open_.session_id;
        link.connection->start();
    }

    const Headends& headends_;
    pcep::Connection::Options options_;
    pcep::OpenObject open_;
    tcp::acceptor acceptor_;
    asio::steady_timer pause_;
    model::Groups groups_;  // outlives the peers, which leave it as they go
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
