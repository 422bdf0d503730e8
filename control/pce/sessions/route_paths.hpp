#pragma once

#include "control/pce/compute/task.hpp"
#include "control/pce/sessions/address_book.hpp"
#include "control/pcep/convert/paths.hpp"

// Between placements and the paths that PCEP carries.
namespace braid::pce {

// What a PCC can take for one LSP. Without a node, only what it has advertised counts.
Limits limits_of(const pcep::Capabilities& pcc, const pcep::Multipath& multipath,
                 const config::Node* node, model::Setup setup);
// The same for a tree.
void limit_tree(TreeTask& task, const pcep::BierCapability& form, const config::BierDomain& domain);

// Gives the candidate these routes, as its setup type spells them, and no reverse paths.
void set_paths(model::CandidatePath& candidate, const Network& network,
               const std::vector<Route>& routes);
// Tells a headend its way back (draft-ietf-pce-multipath-04 section 7.4): routes that the
// candidate's paths name as their opposites.
void set_reverse_paths(model::CandidatePath& candidate, const Network& network,
                       const std::vector<Route>& routes);
// The same for paths that were placed with no regard to the candidate's.
void pair_reverse_paths(model::CandidatePath& candidate, std::vector<model::Path> way_back);

// The arcs of a path that a PCC reports, if its labels, SIDs or hops pin them.
std::optional<std::vector<Arc>> trace(const Network& network, const AddressBook& addresses,
                                      NodeIndex from, const model::Path& path, model::Setup setup);
// Those paths of an LSP that can be traced, with its bandwidth shared by their weights.
std::vector<Route> trace(const Network& network, const AddressBook& addresses, NodeIndex from,
                         const model::CandidatePath& candidate, std::uint64_t bandwidth);

// Leaves the demand only the links of these routes.
void confine(config::PathDemand& demand, const Network& network, const std::vector<Route>& routes);

}  // namespace braid::pce
