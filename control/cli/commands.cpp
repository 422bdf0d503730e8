#include "control/cli/commands.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "control/cli/client.hpp"
#include "control/cli/table.hpp"
#include "control/cli/views.hpp"

namespace braid::cli {
namespace {

using Json = nlohmann::ordered_json;

Json ask(const Options& options, std::string_view method, const std::string& target,
         std::string_view body = {}) {
    const std::string socket = options.socket.empty() ? default_socket().string() : options.socket;
    const Reply reply =
        exchange(socket, std::chrono::duration<double>(options.timeout), method, target, body);
    Json answer = Json::parse(reply.body, nullptr, false);
    const bool succeeded = reply.status / 100 == 2;
    if (!answer.is_structured() || (!succeeded && !answer.contains("error"))) {
        throw std::runtime_error(fmt::format("{} does not answer like a Braid daemon (status {})",
                                             socket, reply.status));
    }
    if (succeeded) {
        return answer;
    }
    const std::string cause = printable(answer["error"].get<std::string>());
    if (reply.status / 100 == 4) {
        throw UsageError(cause);
    }
    throw std::runtime_error(cause);
}

}  // namespace

std::string show(const Options& options, const std::string& view) {
    const Json answer = ask(options, "GET", "/v1/" + view);
    return options.json ? answer.dump(2) + '\n' : render(view, answer);
}

std::string set_port(const Options& options, const std::string& name, bool enabled) {
    const Json port =
        ask(options, "PUT", "/v1/ports/" + percent_encode(name), Json{{"enabled", enabled}}.dump());
    return options.json ? port.dump(2) + '\n' : render("ports", Json::array({port}));
}

std::string set_join(const Options& options, const std::string& group, const std::string& source,
                     bool joined) {
    const std::string target =
        "/v1/joins/" + percent_encode(group) + (source.empty() ? "" : '/' + percent_encode(source));
    const Json answer = ask(options, joined ? "PUT" : "DELETE", target);
    return options.json ? answer.dump(2) + '\n'
                        : printable(fmt::format("{} ({}, {}).", joined ? "Joined" : "Left",
                                                source.empty() ? "*" : source, group)) +
                              '\n';
}

std::string set_delegation(const Options& options, const std::string& name, bool delegated) {
    const Json answer = ask(options, "PUT", "/v1/delegations/" + percent_encode(name),
                            Json{{"delegate", delegated}}.dump());
    return options.json ? answer.dump(2) + '\n'
                        : fmt::format("{} is {}.\n", printable(name),
                                      delegated ? "offered to the PCE" : "kept by the router");
}

}  // namespace braid::cli
