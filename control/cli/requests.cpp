#include "control/cli/requests.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "control/api/routes.hpp"
#include "control/cli/json_table.hpp"

namespace braid::cli {
namespace {

constexpr unsigned kBadRequest = 400;
constexpr unsigned kBodyTooLarge = 413;

// Which of the daemon's refusals are the user's mistakes.
enum class Blame : std::uint8_t { any_refusal, malformed_input };

std::string socket_of(const Options& options) {
    return options.socket.empty() ? default_socket().string() : options.socket;
}

// Throws what the daemon refuses.
Reply send_request(const Options& options, std::string_view method, const std::string& target,
                   std::string_view body = {}, Blame blame = Blame::any_refusal,
                   Answer kind = Answer::whole) {
    Reply reply = exchange(socket_of(options), std::chrono::duration<double>(options.timeout),
                           method, target, body, kind);
    if (reply.status / 100 == 2) {
        return reply;
    }
    const Json refusal = Json::parse(reply.body, nullptr, false);
    if (!refusal.contains("error")) {
        throw stranger(options, reply);
    }
    const std::string cause = printable(refusal["error"].get<std::string>());
    if (cause.starts_with(api::kNoSuchRoute)) {
        throw UsageError(
            fmt::format("{}; is {} the socket of the other daemon?", cause, socket_of(options)));
    }
    const bool is_malformed = reply.status == kBadRequest || reply.status == kBodyTooLarge;
    if (blame == Blame::any_refusal ? reply.status / 100 == 4 : is_malformed) {
        throw UsageError(cause);
    }
    throw std::runtime_error(cause);
}

Json answer_to(const Options& options, std::string_view method, const std::string& target,
               std::string_view body, Blame blame) {
    const Reply reply = send_request(options, method, target, body, blame);
    Json answer = Json::parse(reply.body, nullptr, false);
    if (!answer.is_structured()) {
        throw stranger(options, reply);
    }
    return answer;
}

std::string body_of(const Json& json) {
    return json.is_null() ? "" : json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

std::runtime_error stranger(const Options& options, const Reply& reply) {
    return std::runtime_error(fmt::format("{} does not answer like a Braid daemon (status {})",
                                          socket_of(options), reply.status));
}

Reply fetch_text(const Options& options, const std::string& target) {
    return send_request(options, "GET", target);
}

Json ask(const Options& options, std::string_view method, const std::string& target,
         std::string_view body) {
    return answer_to(options, method, target, body, Blame::any_refusal);
}

Json change(const Options& options, std::string_view method, const std::string& target,
            const Json& body) {
    try {
        return answer_to(options, method, target, body_of(body), Blame::malformed_input);
    } catch (const TimedOut& error) {
        throw TimedOut(fmt::format("{}; the change may yet be made", error.what()));
    }
}

Json fetch(const Options& options, const std::string& target) {
    return ask(options, "GET", target);
}

Json ask_router(const Options& options, const std::string& target, const Json& request) {
    return ask(options, "POST", target, body_of(request));
}

Reply open_feed(const Options& options, const std::string& target, const Json& request) {
    Reply reply =
        send_request(options, "POST", target, body_of(request), Blame::any_refusal, Answer::feed);
    if (!reply.rest) {
        throw stranger(options, reply);
    }
    return reply;
}

}  // namespace braid::cli
