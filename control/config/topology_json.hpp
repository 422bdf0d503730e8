#pragma once

#include <nlohmann/json.hpp>

#include "control/config/pce_config.hpp"

namespace braid::config {

template <typename T>
nlohmann::ordered_json or_null(const std::optional<T>& value) {
    return value ? nlohmann::ordered_json(*value) : nlohmann::ordered_json();
}

// {"nodes", "links", "bier", "assumptions"}, under the keys of the file; what is absent is null.
nlohmann::ordered_json topology_json(const Topology& topology);

}  // namespace braid::config
