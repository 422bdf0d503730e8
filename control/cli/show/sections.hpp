#pragma once

#include "control/cli/json_table.hpp"

// The answers that are more than one table, as text for people.
namespace braid::cli {

// counters.cpp
std::string show_counters(JsonView counters);

// policy.cpp
std::string show_policy(JsonView policy);

// network.cpp: what only a PCE has
std::string show_topology(JsonView topology);
std::string show_links(const std::vector<JsonView>& links);
std::string show_plan(JsonView plan);

}  // namespace braid::cli
