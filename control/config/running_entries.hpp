#pragma once

#include <vector>

#include "control/config/registry.hpp"
#include "control/config/router_config.hpp"

// Merges the entries of an applied text into those of a running router.
namespace braid::config {

// New neighbors get free numbers. Blames `section` if the result is unsound.
void merge_neighbors(Neighbors& running, const Neighbors& given, const Value& section);
void merge_labels(std::vector<LabelEntry>& running, const std::vector<LabelEntry>& given);
void merge_sub_domains(std::vector<SubDomain>& running, const std::vector<SubDomain>& given);

// Throws Error at the line of a claim that takes a label or BIFT-id of an entry that stays.
// `merged` holds the given entries too.
void check_against_staying(const LabelSpace& claims, const RouterConfig& merged,
                           const std::vector<LabelEntry>& labels,
                           const std::vector<SubDomain>& domains, const Value& root);

}  // namespace braid::config
