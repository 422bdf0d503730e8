#pragma once

#include <filesystem>
#include <memory>
#include <string_view>

#include "control/api/routes.hpp"

namespace boost::asio {
class io_context;
}

namespace braid::api {

// HTTP and JSON on a Unix socket. Handlers run on the thread that runs the io_context.
class Server {
public:
    // Binds at once, or throws; requests wait until `io` runs.
    Server(boost::asio::io_context& io, const std::filesystem::path& socket);
    // Removes the socket. No handler is called afterwards.
    ~Server();

    // A segment of the pattern in braces matches any text: "/v1/ports/{name}".
    void get(std::string_view pattern, Handler handler);
    void get_list(std::string_view pattern, ListHandler handler);
    void put(std::string_view pattern, Handler handler);
    void del(std::string_view pattern, Handler handler);
    void serve(std::string_view method, std::string_view pattern, SlowHandler handler);

private:
    class Listener;

    std::shared_ptr<Routes> routes_;
    std::unique_ptr<Listener> listener_;
};

}  // namespace braid::api
