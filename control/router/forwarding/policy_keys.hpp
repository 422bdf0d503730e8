#pragma once

#include <array>

#include "control/config/router_config.hpp"

// The ways in which a policy is known.
namespace braid::router {

config::PolicyReference policy_key_of(const model::CandidatePath& path);
// A route may give the color and endpoint, or the name of the policy or of any candidate in it.
std::array<config::PolicyReference, 3> references_to(const model::CandidatePath& path);
std::size_t hash_of(const config::PolicyReference& key);

}  // namespace braid::router
