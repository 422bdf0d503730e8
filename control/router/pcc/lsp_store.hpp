#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "control/config/router_config.hpp"
#include "control/model/packed_lsp.hpp"
#include "control/pcep/session.hpp"
#include "control/router/forwarding/hash_index.hpp"
#include "control/router/forwarding/lsp_map.hpp"
#include "control/router/pcc/intent.hpp"

namespace braid::router {

using Time = pcep::Clock::time_point;
using PeerId = std::uint32_t;  // a PCE's position in the order of preference

// Whether the table is yet to be asked, or has agreed to the change that brings the LSP.
enum class Admission : std::uint8_t { needed, granted };

// Who made an LSP and who may change it. Its paths are in the LspTable alone.
struct Record {
    enum class Kind : std::uint8_t { configured, initiated, join };

    Kind kind = Kind::configured;
    pcep::SetupType setup_type{};
    std::unique_ptr<Intent> intent;   // of every configured LSP, and of no other
    std::optional<PeerId> holder;     // of the delegation
    std::vector<PeerId> returned_by;  // in their present sessions
    std::optional<Time> expiry;       // of the state that a PCE set
    // An orphan may be claimed until its expiry, even once it is redelegated, unless a PCE has
    // acted on it since (RFC 8281 section 6).
    Time claimable_until = Time::min();

    bool is_initiated() const { return kind == Kind::initiated; }
};

// Gives out PLSP-IDs, and keeps names and candidate path identifiers unique. Whatever throws
// pcep::Error has changed nothing.
class LspStore {
public:
    explicit LspStore(LspTable& table) : table_(table) {}

    // The ID that the next add() will give.
    LspId free_id() const;
    // A join is a tree without bits, and stays out of the table.
    LspId add(model::Lsp lsp, Record record, Admission admission = Admission::needed);
    // `old` is what the table holds. The name stays.
    void replace(LspId id, const model::Lsp& old, model::Lsp lsp,
                 Admission admission = Admission::needed);
    // The same for the holder of a delegation, whose changes restore() undoes.
    void amend(LspId id, const model::Lsp& old, model::Lsp lsp);
    void restore(LspId id, const model::Lsp& old);
    // What restore() would go back to; nullptr if no holder has changed the LSP.
    model::PackedLsp* original(LspId id);
    void set_original(LspId id, std::optional<model::PackedLsp> original);
    // Lets another LSP take the name and the candidate path ID of one that is about to be removed.
    void free_keys(LspId id) { unindex(id, lsp(id)); }
    Record remove(LspId id, const model::Lsp& old);

    std::size_t size() const { return records_.size(); }
    bool has_candidate_id(const model::Lsp& lsp) const {
        return holder_of_candidate_id(lsp) != nullptr;
    }
    model::Lsp lsp(LspId id) const;
    model::LspStatus status(LspId id) const { return table_.status(id); }
    // Throws pcep::Error for an unknown ID.
    const Record& at(LspId id) const;
    Record& at(LspId id);
    bool contains(LspId id) const { return records_.contains(id); }
    std::size_t initiated_count() const { return initiated_count_; }
    std::optional<LspId> find_name(const std::string& name) const;
    // The lowest ID above `id`. Walks all LSPs from 0, even while they come and go.
    std::optional<LspId> next(LspId id) const { return records_.next(id); }

    // Whatever a PCE set lasts until `expiry`, or until an earlier one that is already running.
    void start_expiry(LspId id, Time expiry);
    void cancel_expiry(LspId id);
    std::optional<Time> next_expiry() const;
    std::optional<LspId> first_expired(Time now) const;

private:
    void install(LspId id, const model::Lsp* old, model::Lsp lsp, Admission admission);
    void unindex(LspId id, const model::Lsp& lsp);
    const LspId* holder_of_candidate_id(const model::Lsp& lsp) const;

    LspTable& table_;
    LspMap<Record> records_;
    LspId last_id_ = 0;
    std::size_t initiated_count_ = 0;
    HashIndex<LspId> names_;  // the table holds the keys themselves
    HashIndex<LspId> candidate_ids_;
    std::map<LspId, model::Lsp> joins_;
    LspMap<model::PackedLsp> originals_;  // of the file's LSPs that a PCE has changed
    std::set<std::pair<Time, LspId>> expiries_;
};

}  // namespace braid::router
