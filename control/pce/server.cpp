#include "control/pce/server.hpp"

#include <deque>
#include <list>
#include <map>
#include <set>
#include <utility>

#include <boost/asio/post.hpp>
#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "control/pce/peer_link.hpp"
#include "control/pcep/connection_table.hpp"
#include "control/pcep/session_json.hpp"
#include "control/pcep/tcp_md5.hpp"

namespace braid::pce {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;
using pcep::Clock;
using Json = nlohmann::ordered_json;

// Out of descriptors, accept() fails at once, over and over.
constexpr std::chrono::milliseconds kAcceptPause{200};
constexpr std::chrono::milliseconds kTick{100};

pcep::OpenObject open_for(const config::PceConfig& config) {
    const auto form =
        pcep::BierCapability::for_bitstring_length(config.topology.bier.bitstring_length);
    const auto [first, last] = config.association_range;
    return {.keepalive = static_cast<std::uint8_t>(config.timers.keepalive.count()),
            .dead_timer = static_cast<std::uint8_t>(config.timers.dead_timer.count()),
            .capabilities =
                pcep::own_capabilities(pcep::Role::pce, form, pcep::OperatorIds{first, last},
                                       !config.bier_code_points.displace_srv6())};
}

using Md5Keys = std::map<model::IpAddress, std::string>;

Md5Keys md5_keys_of(const config::PceConfig& config) {
    Md5Keys keys;
    const auto add = [&](const std::optional<model::IpAddress>& peer,
                         const std::optional<std::string>& key) {
        if (peer && key && (peer->is_ipv4() || !config.listen.address.is_ipv4())) {
            keys[*peer] = *key;
        }
    };
    for (const config::Node& node : config.topology.nodes) {
        add(node.session_address(), node.md5_key);
        add(node.lab_pcc, node.md5_key);
    }
    for (const config::Pce& peer : config.peers) {
        add(peer.address, peer.md5_key);
    }
    return keys;
}

}  // namespace

class Server::Impl {
public:
    Impl(asio::io_context& io, Controller& controller)
        : controller_(controller),
          options_{.code_points = controller.config().bier_code_points},
          open_(open_for(controller.config())),
          acceptor_(io),
          pause_(io),
          ticker_(io) {
        const config::PceConfig& config = controller.config();
        const std::string address = config.listen.address.to_string();
        try {
            listen({pcep::to_asio(config.listen.address), config.listen.port});
        } catch (const boost::system::system_error& error) {
            throw std::runtime_error(fmt::format("cannot listen on {} port {}: {}", address,
                                                 config.listen.port, error.code().message()));
        }
        spdlog::info("listening on {} port {}", address, config.listen.port);
        accept();
        for (std::size_t index = 0; index < config.peers.size(); ++index) {
            peers_.emplace_back(io, controller, index, open_.capabilities);
        }
        tick();
    }

    void stop() {
        error_code ignored;
        acceptor_.close(ignored);
        pause_.cancel();
        ticker_.cancel();
        for (PeerLink& peer : peers_) {
            peer.dialer().stop("the PCE is stopping");
        }
        while (!links_.empty()) {
            links_.front().connection->close("the PCE is stopping");
        }
    }

    void secure(const config::PceConfig& config) {
        const auto& settings = config.listen.tls;
        const auto tls =
            settings ? std::make_shared<pcep::TlsContext>(pcep::Role::pce, *settings) : nullptr;
        const Md5Keys before = keyed_;
        try {
            set_keys(md5_keys_of(config));
        } catch (const std::system_error&) {
            set_keys(before);
            throw;
        }
        options_.tls = tls;
    }

    void close_if(const std::function<bool(const model::IpAddress&)>& is_unwelcome,
                  const std::string& reason) {
        for (auto next = links_.begin(); next != links_.end();) {
            if (const Link& link = *next++; is_unwelcome(link.address)) {
                link.connection->close(reason);
            }
        }
    }

    Json sessions() const {
        Json rows = Json::array();
        for (const Link& link : links_) {
            const Peer* peer = link.session ? &(*link.session)->peer : nullptr;
            Json& row = rows.emplace_back(
                pcep::session_json(link.address, link.port, &link.connection->session()));
            row["role"] = "pcc";
            row["headend"] = link.node ? Json(link.node->name) : Json();
            row["tls"] = link.connection->has_tls();
            row["md5"] = keyed_.contains(link.address);
            row["synchronized"] = peer != nullptr && peer->synchronized();
            row["lsps"] = peer != nullptr ? peer->database().lsps().size() : 0;
            row["pending-requests"] = link.session ? (*link.session)->requests.pending() : 0;
        }
        for (const PeerLink& peer : peers_) {
            Json& row = rows.emplace_back(peer.dialer().to_json());
            row.update(
                {{"role", "pce"}, {"headend", nullptr}, {"synchronized", false}, {"lsps", 0}});
        }
        return rows;
    }

private:
    // One PCC's connection, from accept to close.
    struct Link final : pcep::Connection::Listener {
        Link(Impl& owner, const tcp::endpoint& remote)
            : server(owner), address(pcep::from_asio(remote.address())), port(remote.port()) {}

        void on_up() override {
            spdlog::info("session with PCC {} is up: {}", address.to_string(),
                         node ? fmt::format("it is node {:?}", node->name) : "it is no node");
            session = server.controller_.open(
                address, own_address, connection->session().peer_open().capabilities, *connection);
        }
        void on_message(pcep::Message message) override {
            server.controller_.on_message(*session, std::move(message));
            server.advance_soon();
            hold_to_limit();
        }
        void on_room() override {
            if (session) {
                Controller::on_room(*session);
                server.advance_soon();
            }
        }
        void on_closed(const std::string& reason) override {
            spdlog::warn("session with PCC {} is down: {}", address.to_string(), reason);
            if (session) {
                server.controller_.close(*session);
            }
            if (admitted) {
                server.admitted_.erase(identity());
            }
            server.links_.erase(position);
        }

        // RFC 8231 section 6.1. Joins outlast their sessions, so all of those are held to it too.
        void hold_to_limit() {
            const Peer& peer = (*session)->peer;
            const Joins& joins = server.controller_.trees().joins();
            const std::size_t held =
                std::max(peer.database().load() + peer.join_count(),
                         peer.headend() != nullptr ? joins.count(peer.headend()->index) : 0);
            if (const std::size_t limit = server.controller_.config().max_lsps; held > limit) {
                connection->send(
                    pcep::Message{pcep::MessageType::notification}.add(pcep::NotificationObject{
                        pcep::NotificationObject::Event::resource_limit_exceeded}));
                connection->close(fmt::format("its reports exceed `pcep.max-lsps`, {}", limit));
            }
        }

        // A node may call from either of two addresses.
        model::IpAddress identity() const { return node ? node->session_address() : address; }

        Impl& server;
        model::IpAddress address;
        // Not the listening address: every PCE that listens on all of its addresses has the same.
        model::IpAddress own_address;
        std::uint16_t port;
        std::list<Link>::iterator position;
        bool admitted = false;
        std::shared_ptr<pcep::Connection> connection;
        std::optional<config::Node> node;  // a copy, since a reload replaces the topology
        std::optional<Controller::SessionId> session;
    };

    void listen(const tcp::endpoint& endpoint) {
        acceptor_.open(endpoint.protocol());
        acceptor_.set_option(tcp::acceptor::reuse_address(true));
        acceptor_.bind(endpoint);
        // The keys come first, so that no PCC slips in unsigned.
        secure(controller_.config());
        acceptor_.listen();
    }

    void set_keys(const Md5Keys& keys) {
        for (const auto& [peer, key] : Md5Keys(keyed_)) {
            if (!keys.contains(peer)) {
                pcep::sign_with_md5(acceptor_.native_handle(), peer, "");  // removes it
                keyed_.erase(peer);
            }
        }
        for (const auto& [peer, key] : keys) {
            pcep::sign_with_md5(acceptor_.native_handle(), peer, key);
            keyed_[peer] = key;
        }
    }

    void tick() {
        controller_.tick(Clock::now());
        ticker_.expires_after(kTick);
        ticker_.async_wait([this](error_code cancelled) {
            if (!cancelled && acceptor_.is_open()) {
                tick();
            }
        });
    }

    // Once for all the messages of a read, so that they are computed together.
    void advance_soon() {
        if (!std::exchange(is_advancing_, true)) {
            asio::post(acceptor_.get_executor(), [this] {
                is_advancing_ = false;
                controller_.advance(Clock::now());
            });
        }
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
        const model::IpAddress address = pcep::from_asio(remote.address());
        if (!controller_.admits(address)) {
            spdlog::warn(
                "refused {}: it is no node's `pcc` or `router-id`, and not in `listen.allow`",
                address.to_string());
            return;
        }
        const std::size_t wanted = controller_.config().max_sessions;
        if (const std::size_t most = pcep::ConnectionTable::within_descriptors(wanted);
            !connections_.make_room(address, most)) {
            spdlog::warn("refused {}: {} allows {} sessions", address.to_string(),
                         most == wanted ? "`pcep.max-sessions`" : "the limit on open files", most);
            return;
        }
        Link& link = links_.emplace_back(*this, remote);
        link.own_address = pcep::from_asio(socket.local_endpoint(gone).address());
        link.position = std::prev(links_.end());
        const auto admit = [this, &link] {
            return link.admitted = admitted_.insert(link.identity()).second;
        };
        pcep::Connection::Options options = options_;
        if (const auto node = controller_.addresses().pcc(address)) {
            link.node = controller_.config().topology.nodes[*node];
            options.tls_peer_name = link.node->tls_name;
        }
        link.connection = std::make_shared<pcep::Connection>(
            std::move(socket), pcep::Session::Settings{pcep::Role::pce, open_, admit}, link,
            std::move(options));
        connections_.add(address, link.connection);
        ++open_.session_id;
        link.connection->start();
    }

    Controller& controller_;
    pcep::Connection::Options options_;
    pcep::OpenObject open_;
    tcp::acceptor acceptor_;
    asio::steady_timer pause_;
    asio::steady_timer ticker_;
    bool is_advancing_ = false;
    std::deque<PeerLink> peers_;
    Md5Keys keyed_;  // those that must sign with TCP-MD5
    std::list<Link> links_;
    pcep::ConnectionTable connections_;
    std::set<model::IpAddress> admitted_;  // one session for each PCC (RFC 5440 section 7.15)
};

Server::Server(asio::io_context& io, Controller& controller)
    : impl_(std::make_unique<Impl>(io, controller)) {}

Server::~Server() = default;

void Server::stop() {
    impl_->stop();
}

void Server::secure(const config::PceConfig& config) {
    impl_->secure(config);
}

void Server::close_if(const std::function<bool(const model::IpAddress&)>& is_unwelcome,
                      const std::string& reason) {
    impl_->close_if(is_unwelcome, reason);
}

Json Server::sessions() const {
    return impl_->sessions();
}

}  // namespace braid::pce
