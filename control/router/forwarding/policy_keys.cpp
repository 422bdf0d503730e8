#include "control/router/forwarding/policy_keys.hpp"

#include <string_view>

#include <boost/container_hash/hash.hpp>

namespace braid::router {

config::PolicyReference policy_key_of(const model::CandidatePath& path) {
    if (path.color) {
        return config::ColorAndEndpoint{*path.color, path.endpoint};
    }
    return path.name;
}

std::size_t hash_of(const config::PolicyReference& key) {
    const auto* policy = std::get_if<config::ColorAndEndpoint>(&key);
    if (policy == nullptr) {
        return std::hash<std::string_view>{}(std::get<std::string>(key));
    }
    std::size_t seed = policy->color;
    boost::hash_combine(seed, policy->endpoint);
    return seed;
}

std::array<config::PolicyReference, 3> references_to(const model::CandidatePath& path) {
    return {policy_key_of(path), path.name, path.policy_name};
}

}  // namespace braid::router
