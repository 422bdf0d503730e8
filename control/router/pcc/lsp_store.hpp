#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>

#include "control/pcep/session.hpp"
#include "control/router/lsp_table.hpp"

namespace braid::router {

// Who made an LSP and who may change it. Its paths are in the LspTable alone.
struct Ownership {
    pcep::SetupType setup_type{};
    bool initiated = false;  // by a PCE; otherwise it is from the file
    bool delegable = false;
    bool delegated = false;  // to the PCE of the present session
    // An earlier session made it, or it was returned: a PCInitiate may claim it (RFC 8281 6).
    bool claimable = false;
    std::optional<pcep::Clock::time_point> expiry;  // of the state that a PCE set
};

// Gives out PLSP-IDs, and keeps names and candidate path identifiers unique. Whatever throws
// pcep::Error has changed nothing.
class LspStore {
public:
    explicit LspStore(LspTable& table) : table_(table) {}

    // The ID that the next add() will give.
    LspId free_id() const;
    LspId add(model::Lsp lsp, Ownership ownership);
    // `old` is what the table holds. The name stays.
    void replace(LspId id, const model::Lsp& old, model::Lsp lsp);
    void remove(LspId id, const model::Lsp& old);
    // Undoes what PCEs did to an LSP from the file. Its expiry is over even if this throws.
    void restore(LspId id);

    Ownership* find(LspId id);
    std::optional<LspId> find_name(const std::string& name) const;
    // The lowest ID above `id`. Walks all LSPs from 0, even while they come and go.
    std::optional<LspId> next(LspId id) const;

    void delegate(LspId id);
    // Ends the delegation. Whatever a PCE set lasts until `expiry`.
    void orphan(LspId id, pcep::Clock::time_point expiry);
    std::optional<pcep::Clock::time_point> next_expiry() const;
    std::optional<LspId> first_expired(pcep::Clock::time_point now) const;

private:
    // From a key's hash to the LSPs that may have that key. The table holds the keys themselves.
    using Index = std::unordered_multimap<std::size_t, LspId>;

    void install(LspId id, const model::Lsp* old, model::Lsp lsp);
    void check_candidate_id(const model::Lsp& lsp) const;
    void cancel_expiry(LspId id);

    LspTable& table_;
    std::map<LspId, Ownership> owners_;
    LspId last_id_ = 0;
    Index names_;
    Index candidate_ids_;
    std::map<LspId, model::Lsp> originals_;  // of the file's LSPs that a PCE has changed
    std::set<std::pair<pcep::Clock::time_point, LspId>> expiries_;
};

}  // namespace braid::router
