#pragma once

#include <string_view>

#include "control/pce/compute/task.hpp"

// Hashes that are the same in every build, so that they can be stored.
namespace braid::pce {

std::uint64_t digest_of(std::string_view text, std::uint64_t seed = 0);

// These change with all that a placement depends on, and so tell whether a stored one still
// answers its goal.
std::uint64_t digest_of(const config::Topology& topology);
std::uint64_t digest_of(const Goal& goal, std::uint64_t topology);

}  // namespace braid::pce
