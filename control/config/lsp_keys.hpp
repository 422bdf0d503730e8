#pragma once

#include "control/config/sections.hpp"

// The keys that a policy or a tree has in both daemons' files.
namespace braid::config {

// `name`, `color`, `preference`, `binding-sid`, `explicit-null` and `paths`; paths without an ID
// get the lowest free ones. The discriminator is `position`, counted from 1.
model::CandidatePath read_candidate(const Mapping& policy, std::uint32_t position);
// Once the candidate has its setup type.
void warn_of_idle_explicit_null(const Mapping& policy, const model::CandidatePath& candidate);
// The places of its `paths`, in their order.
std::vector<Value> forward_paths_in(const Mapping& policy);
// `source` and `group`.
model::MulticastFlow read_flow(const Mapping& entry);
// `name`, `source`, `group` and `bits`.
model::Tree read_tree(const Mapping& entry, std::uint32_t position, std::uint8_t sub_domain,
                      std::uint16_t bitstring_length);

}  // namespace braid::config
