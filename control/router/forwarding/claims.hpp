#pragma once

#include <optional>
#include <set>
#include <span>
#include <string>

#include "control/router/forwarding/policy_table.hpp"
#include "control/router/forwarding/table_edits.hpp"
#include "control/router/forwarding/tree_table.hpp"

namespace braid::router {

// A change of configuration, before it is made.
struct Proposal {
    const config::RouterConfig& next;
    const TableEdits& edits;
    std::span<const model::Lsp* const> arriving;
    const std::set<LspId>& leaving;  // removed or replaced
};

// Why the tables cannot take it whole: it claims a label, a flow or a place in a group that an LSP
// keeps, or there is no room.
std::optional<std::string> find_obstacle(const Proposal& proposal, const PolicyTable& policies,
                                         const TreeTable& trees, const tables::Tables& tables);

}  // namespace braid::router
