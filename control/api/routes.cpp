#include "control/api/routes.hpp"

#include <algorithm>
#include <charconv>
#include <optional>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace braid::api {
namespace {

constexpr int kMaxJsonDepth = 32;
// Only a string may fill a large body: the parser's time grows with the product of these two.
constexpr std::size_t kMaxJsonValues = 1 << 18;
constexpr std::size_t kMaxJsonKeysAndObjects = 1 << 13;

// RFC 3986 section 2.1.
std::string percent_decode(std::string_view text) {
    std::string decoded;
    for (std::size_t i = 0; i < text.size(); ++i) {
        auto byte = static_cast<std::uint8_t>(text[i]);
        if (byte == '%') {
            const std::string_view digits = text.substr(i + 1, 2);
            if (digits.size() != 2 ||
                std::from_chars(digits.begin(), digits.end(), byte, 16).ptr != digits.end()) {
                throw Error(Status::bad_request, fmt::format("bad percent escape in {:?}", text));
            }
            i += 2;
        }
        decoded += static_cast<char>(byte);
    }
    return decoded;
}

std::vector<std::string> segments_of(std::string_view path) {
    std::vector<std::string> segments;
    for (std::size_t start = 0; start < path.size();) {
        const std::size_t end = std::min(path.find('/', start), path.size());
        if (end != start) {
            segments.push_back(percent_decode(path.substr(start, end - start)));
        }
        start = end + 1;
    }
    return segments;
}

std::optional<Request> match(const std::vector<std::string>& pattern,
                             const std::vector<std::string>& segments) {
    if (pattern.size() != segments.size()) {
        return std::nullopt;
    }
    Request request;
    for (std::size_t i = 0; i < pattern.size(); ++i) {
        if (pattern[i].starts_with('{')) {
            request.parameters[pattern[i].substr(1, pattern[i].size() - 2)] = segments[i];
        } else if (pattern[i] != segments[i]) {
            return std::nullopt;
        }
    }
    return request;
}

}  // namespace

std::string serialize(const Json& json) {
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json Request::json() const {
    std::size_t values = 0;
    std::size_t keys_and_objects = 0;
    const auto limit_size = [&](int depth, Json::parse_event_t event, Json&) {
        using Event = Json::parse_event_t;
        values += event == Event::value || event == Event::array_start ? 1 : 0;
        keys_and_objects += event == Event::key || event == Event::object_start ? 1 : 0;
        if (values > kMaxJsonValues || keys_and_objects > kMaxJsonKeysAndObjects) {
            throw Error(Status::bad_request,
                        fmt::format("the body has more than {} values, or {} keys and objects",
                                    kMaxJsonValues, kMaxJsonKeysAndObjects));
        }
        if (depth > kMaxJsonDepth) {
            throw Error(Status::bad_request,
                        fmt::format("the body nests deeper than {} levels", kMaxJsonDepth));
        }
        return true;
    };
    try {
        return Json::parse(body, limit_size);
    } catch (const Json::exception& error) {
        throw Error(Status::bad_request,
                    fmt::format("the body is not JSON: {:.300}", error.what()));
    }
}

Response Response::of(const Json& json) {
    return {.body = serialize(json) + '\n'};
}

Response Response::of(Stream stream, std::string_view content_type) {
    std::string start = stream.take_slice();
    return {.body = std::move(start), .content_type = content_type, .rest = std::move(stream)};
}

Response Response::error(Status status, std::string_view text) {
    Response response = of(Json{{"error", text}});
    response.status = status;
    return response;
}

void Routes::add(std::string_view method, std::string_view pattern, SlowHandler handler) {
    routes_.push_back({std::string(method), segments_of(pattern), std::move(handler)});
}

void Routes::add(std::string_view method, std::string_view pattern, Handler handler) {
    add(method, pattern,
        [handler = std::move(handler)](const Request& request, const Reply& reply) {
            reply(Response::of(handler(request)));
        });
}

void Routes::add_stream(std::string_view pattern, std::string_view content_type,
                        StreamHandler handler) {
    add("GET", pattern,
        [content_type, handler = std::move(handler)](const Request& request, const Reply& reply) {
            reply(Response::of(handler(request), content_type));
        });
}

void Routes::add_feed(std::string_view pattern, std::string_view content_type,
                      FeedHandler handler) {
    add("POST", pattern,
        [content_type, handler = std::move(handler)](const Request& request, const Reply& reply) {
            reply({.content_type = content_type, .feed = handler(request)});
        });
}

void Routes::answer(std::string_view method, std::string_view target, std::string_view body,
                    const Reply& reply) const {
    try {
        dispatch(method, target.substr(0, target.find('?')), body, reply);
    } catch (const Error& error) {
        reply(Response::error(error.status(), error.what()));
    } catch (const std::exception& error) {
        reply(Response::error(Status::internal_error, error.what()));
    }
}

void Routes::dispatch(std::string_view method, std::string_view path, std::string_view body,
                      const Reply& reply) const {
    const std::vector<std::string> segments = segments_of(path);
    std::vector<std::string_view> allowed;
    for (const Route& route : routes_) {
        std::optional<Request> request = match(route.segments, segments);
        if (!request) {
            continue;
        }
        if (route.method == method) {
            request->body = body;
            route.handler(*request, reply);
            return;
        }
        allowed.push_back(route.method);
    }
    if (allowed.empty()) {
        throw Error(Status::not_found, fmt::format("{} {:?}", kNoSuchRoute, path));
    }
    const std::string methods = fmt::format("{}", fmt::join(allowed, ", "));
    Response response = Response::error(Status::method_not_allowed,
                                        fmt::format("{:?} takes only {}", path, methods));
    response.allowed_methods = methods;
    reply(std::move(response));
}

}  // namespace braid::api
