#pragma once

#include <nlohmann/json_fwd.hpp>

namespace braid::cli::top {

using Json = nlohmann::ordered_json;

// One round of `top --json`, from two answers of GET /v1/traffic.
Json rates_between(const Json& before, const Json& now);

}  // namespace braid::cli::top
