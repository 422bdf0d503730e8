#pragma once

#include <memory>
#include <vector>

#include "control/pce/headend.hpp"
#include "control/pce/peer.hpp"
#include "control/pcep/session.hpp"

namespace boost::asio {
class io_context;
}

namespace braid::pce {

// Accepts PCCs, and gives each a Connection and a Peer of its own.
class Server {
public:
    // Valid until the io_context runs again.
    struct SessionView {
        model::IpAddress address;
        std::uint16_t port = 0;
        const pcep::Session* session = nullptr;
        const Peer* peer = nullptr;  // once the session is up
        bool tls = false;
    };

    // Listens at once, or throws std::runtime_error.
    Server(boost::asio::io_context& io, const config::PceConfig& config, const Headends& headends);
    ~Server();

    // Closes every session and leaves the io_context nothing to wait for.
    void stop();

    // Oldest first.
    std::vector<SessionView> sessions() const;

private:
    class Impl;
    std::unique_ptr<Impl> impl_;
};

}  // namespace braid::pce
