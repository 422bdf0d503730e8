#pragma once

#include "control/config/headend.hpp"
#include "control/config/router_config.hpp"
#include "control/config/sections.hpp"

// The entries of a router's `policies`, `multicast` and `policy-defaults`.
namespace braid::config {

// `config` has the earlier sections and entries, and `headend` what those have claimed.
Policy read_router_policy(const Value& value, const RouterConfig& config, Headend& headend);
Multicast read_router_tree(const Value& value, const RouterConfig& config, Headend& headend);
PolicyDefaults read_policy_defaults(const Value& value);

}  // namespace braid::config
