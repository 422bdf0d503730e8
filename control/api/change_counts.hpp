#pragma once

#include <string>

#include <nlohmann/json.hpp>

#include "control/api/routes.hpp"

// How either daemon answers a change: {"added", "changed", "removed": {SECTION: n}}.
namespace braid::api {

inline Json no_changes() {
    return {{"added", Json::object()}, {"changed", Json::object()}, {"removed", Json::object()}};
}

// For the log, as `policies added 2, links removed 1`.
inline std::string summary_of(const Json& counts) {
    std::string text;
    for (const auto& [verb, sections] : counts.items()) {
        for (const auto& [section, count] : sections.items()) {
            text.append(text.empty() ? "" : ", ").append(section).append(" ").append(verb);
            text.append(" ").append(count.dump());
        }
    }
    return text.empty() ? "nothing differs" : text;
}

}  // namespace braid::api
