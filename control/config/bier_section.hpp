#pragma once

#include <vector>

#include "control/config/registry.hpp"
#include "control/config/router_config.hpp"

namespace braid::config {

// Reads the entries of a router's `bier`. MPLS BIFT-ids are claimed in `labels`.
std::vector<SubDomain> read_sub_domains(const std::vector<Value>& entries, const Names& ports,
                                        const Names& neighbors, LabelSpace& labels);

}  // namespace braid::config
