#include "control/cli/requests.hpp"

#include <fmt/format.h>

#include "control/api/routes.hpp"
#include "control/cli/table.hpp"

namespace braid::cli {
namespace {

// Which of the daemon's refusals are the user's mistakes.
enum class Blame : std::uint8_t { any_refusal, malformed_input };

std::string socket_of(const Options& options) {
    return options.socket.empty() ? default_socket().string() : options.socket;
}

[[noreturn]] void throw_refusal(const Options& options, const Reply& reply, Blame blame) {
    const std::string cause = printable(Answer(reply.body).root()["error"].string());
    if (cause.empty()) {
        throw NotJson();
    }
    if (cause.starts_with(api::kNoSuchRoute)) {
        throw UsageError(
            fmt::format("{}; is {} the socket of the other daemon?", cause, socket_of(options)));
    }
    const api::Status status{static_cast<std::uint16_t>(reply.status)};
    const bool is_malformed =
        status == api::Status::bad_request || status == api::Status::body_too_large;
    if (blame == Blame::any_refusal ? reply.status / 100 == 4 : is_malformed) {
        throw UsageError(cause);
    }
    throw std::runtime_error(cause);
}

// Returns what `read` makes of the reply, unless that is a refusal.
auto send_request(const Options& options, const Request& request, Blame blame, const auto& read) {
    try {
        Reply reply =
            exchange(socket_of(options), std::chrono::duration<double>(options.timeout), request);
        if (reply.status != static_cast<unsigned>(api::Status::ok)) {
            throw_refusal(options, reply, blame);
        }
        return read(std::move(reply));
    } catch (const NotJson&) {
        throw std::runtime_error(
            fmt::format("{} does not answer like a Braid daemon", socket_of(options)));
    }
}

Answer answer_in(Reply reply) {
    return Answer(std::move(reply.body));
}

}  // namespace

std::string Answer::indented() const {
    std::string text;
    append_indented(text, text_);
    return text;
}

Answer ask(const Options& options, const Request& request) {
    return send_request(options, request, Blame::any_refusal, answer_in);
}

void ask_for_rows(const Options& options, const std::string& target, RowSplitter& rows) {
    const Request request{.method = "GET",
                          .target = target,
                          .take_piece = [&rows](std::string_view piece) { rows.feed(piece); }};
    send_request(options, request, Blame::any_refusal, [&rows](const Reply&) { rows.finish(); });
}

Reply open_feed(const Options& options, Request request) {
    request.is_feed = true;
    return send_request(options, request, Blame::any_refusal, [](Reply reply) { return reply; });
}

Answer change(const Options& options, const Request& request) {
    try {
        return send_request(options, request, Blame::malformed_input, answer_in);
    } catch (const TimedOut& error) {
        throw TimedOut(fmt::format("{}; the change may yet be made", error.what()));
    }
}

}  // namespace braid::cli
