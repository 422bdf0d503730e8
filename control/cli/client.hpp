#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "control/api/unix_socket.hpp"

namespace braid::cli {

// The user asked for something that cannot be: exit status 2.
class UsageError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

class TimedOut : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

// $BRAID_SOCKET, or else the only socket in the default folders.
std::filesystem::path default_socket();

// RFC 3986 section 2.1, for one segment of a path.
std::string percent_encode(std::string_view text);

struct Request {
    std::string_view method;
    std::string target;
    std::string body;
    bool is_feed = false;  // its answer, unless that is a refusal, has no end to wait for
    // If set, it gets the body of an answer piece by piece, and the Reply only that of a refusal.
    std::function<void(std::string_view)> take_piece;
};

struct Reply {
    unsigned status = 0;
    std::string body;
    std::optional<api::Descriptor> rest;  // of a feed's body, to its end; it does not block
};

// One HTTP exchange with a daemon. Throws if there is no whole answer within the time-out.
Reply exchange(const std::filesystem::path& socket, std::chrono::duration<double> timeout,
               const Request& request);

}  // namespace braid::cli
