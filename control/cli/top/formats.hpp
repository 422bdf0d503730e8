#pragma once

#include <string>

#include "control/cli/top/rates.hpp"

namespace braid::cli::top {

// For people. The busiest policies and trees come first, as a screen may hold few.
std::string tables_of(const Round& round);
// One object on one line.
std::string json_of(const Round& round);

}  // namespace braid::cli::top
