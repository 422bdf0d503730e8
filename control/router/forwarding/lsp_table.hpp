#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "control/model/lsp.hpp"

namespace braid::router {

using LspId = std::uint32_t;  // the PLSP-ID

// The one road into the forwarding tables, for configured and signalled LSPs alike.
class LspTable {
public:
    virtual ~LspTable() = default;

    // Validates, then creates or replaces the LSP, whole or not at all. Workers see it on return.
    virtual std::optional<model::Refusal> install(LspId id, model::Lsp lsp) = 0;
    // For the LSPs of a change that has been checked as a whole. Until it is complete, they may
    // share a binding SID, a flow or a group with those that it removes.
    virtual void install_admitted(LspId id, model::Lsp lsp) { install(id, std::move(lsp)); }
    virtual void remove(LspId id) = 0;

    // `id` must be installed.
    virtual model::Lsp lsp(LspId id) const = 0;
    virtual model::LspStatus status(LspId id) const = 0;

    // The LSPs whose status has changed since the last call through no install() of their own:
    // a path failed or returned, or another candidate path took or gave up the traffic.
    virtual std::vector<LspId> take_changed() = 0;
};

}  // namespace braid::router
