#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "control/config/error.hpp"
#include "control/config/router_config.hpp"

namespace braid::config {

// What is asked of a running router.
struct RouterChange {
    // How it is to be. Unless the change `is_whole`, `routes`, `policies` and `multicast` hold only
    // what is to be added or replaced.
    RouterConfig next;
    bool is_whole = false;
    std::optional<model::Prefix> dropped_route;
    std::optional<std::string> dropped_policy;
    std::optional<std::string> dropped_tree;
};

// All of it but its routes, policies and trees.
RouterConfig without_long_lists(const RouterConfig& running);

// A router's file in which every key is optional. Its entries replace those of the same name or
// key, and may refer to what is running. Throws Error or Conflict.
RouterChange read_router_change(std::string_view text, const std::filesystem::path& origin,
                                const RouterConfig& running);

// Throws a Conflict that names each key which differs, and which only a restart can change.
// Neighbors may be numbered differently in the two, so no `via` is compared.
void check_no_restart(const RouterConfig& running, const RouterConfig& next);

}  // namespace braid::config
