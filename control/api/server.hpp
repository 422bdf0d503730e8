#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string_view>

#include "control/api/routes.hpp"
#include "control/api/unix_socket.hpp"
#include "control/model/tcp_address.hpp"

namespace boost::asio {
class io_context;
}

namespace braid::api {

// HTTP and JSON on a Unix socket, and metrics alone on a TCP address if there is one. Handlers run
// on the thread that runs the io_context.
class Server {
public:
    // Binds at once, or throws; requests wait until `io` runs.
    Server(boost::asio::io_context& io, const std::filesystem::path& socket,
           const std::optional<model::TcpAddress>& metrics);
    // Removes the socket. No handler is called afterwards.
    ~Server();

    // A segment of the pattern in braces matches any text: "/v1/ports/{name}".
    void get(std::string_view pattern, Handler handler);
    void get_stream(std::string_view pattern, StreamHandler handler);
    void get_metrics(const StreamHandler& handler);
    void post_feed(std::string_view pattern, std::string_view content_type, FeedHandler handler);
    void put(std::string_view pattern, Handler handler);
    void serve(std::string_view method, std::string_view pattern, SlowHandler handler);

private:
    class Listener;

    std::shared_ptr<Routes> routes_ = std::make_shared<Routes>();
    std::shared_ptr<Routes> metrics_routes_ = std::make_shared<Routes>();
    ListeningSocket socket_;
    std::unique_ptr<Listener> listener_;
    std::unique_ptr<Listener> metrics_listener_;
};

}  // namespace braid::api
