#pragma once

#include <optional>

#include "control/model/tcp_address.hpp"

namespace braid::config {

class Value;

// The top-level `metrics` of either daemon.
struct Metrics {
    std::optional<model::TcpAddress> listen;  // absent: only on the API socket
    bool per_policy = true;
    bool per_path = true;
};

// What the section omits stays as in `metrics`.
Metrics read_metrics(const Value& section, Metrics metrics);

}  // namespace braid::config
