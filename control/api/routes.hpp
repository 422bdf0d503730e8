#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "control/api/stream.hpp"

namespace braid::api {

using Json = nlohmann::ordered_json;

inline constexpr std::string_view kJsonType = "application/json";
// How the error for an unknown route starts. That for an unknown name has the same status.
inline constexpr std::string_view kNoSuchRoute = "this daemon has no";

// Compact. Names come from peers, so bytes that are not UTF-8 are replaced.
std::string serialize(const Json& json);

enum class Status : std::uint16_t {
    ok = 200,
    bad_request = 400,
    not_found = 404,
    method_not_allowed = 405,
    conflict = 409,
    body_too_large = 413,
    header_too_large = 431,
    internal_error = 500,
    unavailable = 503,
};

// Thrown by a handler; the client gets {"error": text}.
class Error : public std::runtime_error {
public:
    Error(Status status, const std::string& text) : std::runtime_error(text), status_(status) {}
    Status status() const { return status_; }

private:
    Status status_;
};

struct Request {
    std::map<std::string, std::string> parameters;  // the pattern's {names}, percent-decoded
    std::string_view body;

    // Throws Error if the body is not JSON.
    Json json() const;
};

using Handler = std::function<Json(const Request&)>;

struct Response {
    Status status = Status::ok;
    std::string body;
    std::string allowed_methods;  // with method_not_allowed
    std::string_view content_type = kJsonType;
    Stream rest;                 // of the body
    std::shared_ptr<Feed> feed;  // in place of a body

    static Response of(const Json& json);
    static Response of(Stream stream, std::string_view content_type = kJsonType);
    static Response error(Status status, std::string_view text);
};

// Called once, at any later time.
using Reply = std::function<void(Response)>;
// The request lasts only as long as the call. It either throws or sees to a reply.
using SlowHandler = std::function<void(const Request&, const Reply&)>;

using StreamHandler = std::function<Stream(const Request&)>;
using FeedHandler = std::function<std::shared_ptr<Feed>(const Request&)>;

// Which handler answers which request. Knows nothing of sockets.
class Routes {
public:
    void add(std::string_view method, std::string_view pattern, Handler handler);
    void add(std::string_view method, std::string_view pattern, SlowHandler handler);
    void add_stream(std::string_view pattern, std::string_view content_type, StreamHandler handler);
    void add_feed(std::string_view pattern, std::string_view content_type, FeedHandler handler);
    // Calls `reply` once. Whatever a handler throws becomes an error response.
    void answer(std::string_view method, std::string_view target, std::string_view body,
                const Reply& reply) const;

private:
    struct Route {
        std::string method;
        std::vector<std::string> segments;
        SlowHandler handler;
    };

    void dispatch(std::string_view method, std::string_view path, std::string_view body,
                  const Reply& reply) const;

    std::vector<Route> routes_;
};

}  // namespace braid::api
