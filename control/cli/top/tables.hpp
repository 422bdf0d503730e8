#pragma once

#include <string>

#include "control/cli/top/rates.hpp"

namespace braid::cli::top {

// One round for people. The busiest policies and trees come first, as a screen may hold few.
std::string tables_of(const Json& rates);

}  // namespace braid::cli::top
