#pragma once

#include "control/api/list_stream.hpp"
#include "control/pce/controller.hpp"

// The views that may be long. They are written in slices, and sessions are served in between. Each
// row is true when it is written.
namespace braid::pce {

// lsp_lists.cpp
api::Stream policies_stream(const Controller& controller);
api::Stream policies_named(const Controller& controller, const std::string& name);
api::Stream trees_stream(const Controller& controller);
api::Stream trees_named(const Controller& controller, const std::string& name);
api::Stream joins_stream(const Controller& controller);

// associations.cpp
api::Stream associations_stream(const Controller& controller);

// plan_lists.cpp
// Of all entries, and of the trees that joins and delegations call for.
api::Stream plan_stream(const Controller& controller);
void write_planned(api::JsonText& json, const Controller& controller, const LspName& policy);
void write_planned(api::JsonText& json, const Controller& controller, const Trees::Id& tree);
api::Stream topology_stream(const Controller& controller);

}  // namespace braid::pce
