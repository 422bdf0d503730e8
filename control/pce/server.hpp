#pragma once

#include <memory>

#include <nlohmann/json_fwd.hpp>

#include "control/pce/controller.hpp"

namespace boost::asio {
class io_context;
}

namespace braid::pce {

// The controller's sockets and its clock: it accepts PCCs, and calls the peer PCEs.
class Server {
public:
    // Listens at once, or throws std::runtime_error.
    Server(boost::asio::io_context& io, Controller& controller);
    ~Server();

    // Closes every session and leaves the io_context nothing to wait for.
    void stop();

    // Takes up the TLS files and the TCP-MD5 keys, for sessions to come. Throws std::runtime_error,
    // having changed nothing.
    void secure(const config::PceConfig& config);
    // Closes the connections of those PCCs.
    void close_if(const std::function<bool(const model::IpAddress&)>& is_unwelcome,
                  const std::string& reason);

    // The PCCs', oldest first, then the peers'.
    nlohmann::ordered_json sessions() const;

private:
    class Impl;
    std::unique_ptr<Impl> impl_;
};

}  // namespace braid::pce
