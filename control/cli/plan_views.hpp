#pragma once

#include "control/cli/json_table.hpp"

// What only a PCE has, as tables for people.
namespace braid::cli {

std::string show_topology(const Json& topology);
std::string show_links(const Json& links);
std::string show_plan(const Json& plan);

}  // namespace braid::cli
