#pragma once

#include <string>

#include <nlohmann/json_fwd.hpp>

#include "control/cli/client.hpp"

// Requests to a daemon, whose refusals become exceptions.
namespace braid::cli {

struct Options {
    std::string socket;  // empty: the default
    bool json = false;
    double timeout = 30;  // seconds
};

// The answer to a GET. Throws UsageError if the daemon has no such route.
nlohmann::ordered_json fetch(const Options& options, const std::string& target);
// The same for a POST that changes nothing.
nlohmann::ordered_json ask_router(const Options& options, const std::string& target,
                                  const nlohmann::ordered_json& request);
Reply open_feed(const Options& options, const std::string& target,
                const nlohmann::ordered_json& request);

// For an answer that is not what the API describes.
std::runtime_error stranger(const Options& options, const Reply& reply);
// The answer to a GET, unparsed.
Reply fetch_text(const Options& options, const std::string& target);
// This throws UsageError for any refusal, and change() only for malformed input.
nlohmann::ordered_json ask(const Options& options, std::string_view method,
                           const std::string& target, std::string_view body = {});
nlohmann::ordered_json change(const Options& options, std::string_view method,
                              const std::string& target, const nlohmann::ordered_json& body);

}  // namespace braid::cli
