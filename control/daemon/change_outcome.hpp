#pragma once

#include <optional>
#include <string_view>

#include <spdlog/spdlog.h>

#include "control/api/change_counts.hpp"
#include "control/config/error.hpp"

// How either daemon tells of the end of a change. `title` is for the log: "reload".
namespace braid::daemon {

inline void log_warnings(const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) {
        spdlog::warn("{}", warning);
    }
}

inline void log_change(std::string_view title, const api::ChangeCounts& counts) {
    log_warnings(counts.warnings);
    spdlog::info("{} is done: {}", title, counts.summary());
}

// Nothing for an error that is no refusal.
inline std::optional<api::Status> status_of(const std::exception& error) {
    if (const auto* refusal = dynamic_cast<const api::Error*>(&error)) {
        return refusal->status();
    }
    if (dynamic_cast<const config::Error*>(&error) != nullptr) {
        return api::Status::bad_request;
    }
    if (dynamic_cast<const config::Absent*>(&error) != nullptr) {
        return api::Status::not_found;
    }
    if (dynamic_cast<const config::Conflict*>(&error) != nullptr) {
        return api::Status::conflict;
    }
    return std::nullopt;
}

// Logs it too.
inline api::Response failed_change(std::string_view title, const std::exception& error) {
    const std::optional<api::Status> status = status_of(error);
    if (status) {
        spdlog::warn("{} is refused, and nothing has changed: {}", title, error.what());
    } else {
        spdlog::error("{} has failed: {}", title, error.what());
    }
    return api::Response::error(status.value_or(api::Status::internal_error), error.what());
}

}  // namespace braid::daemon
