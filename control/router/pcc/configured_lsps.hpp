#pragma once

#include <map>
#include <set>
#include <vector>

#include "control/config/router_change.hpp"
#include "control/router/pcc/path_requests.hpp"

namespace braid::router {

inline bool is_composite(const model::Lsp& lsp) {
    const auto* path = std::get_if<model::CandidatePath>(&lsp);
    return path != nullptr && path->is_composite();
}

// What a change does to the file's LSPs.
struct LspEdits {
    struct Put {
        model::Lsp lsp;  // to install
        Intent intent;
        std::optional<LspId> replaces;             // its namesake
        bool keeps_id = false;                     // else PCEs see that one go, and another come
        std::optional<model::PackedLsp> original;  // to go back to, if a PCE has changed it
    };
    struct Removal {
        LspId id;
        bool is_tree;
    };

    std::vector<const model::Lsp*> arriving() const;
    std::set<LspId> leaving() const;

    std::vector<Put> puts;
    std::vector<Removal> removals;
};

// The LSPs that the router's own configuration gives it, at start-up and through changes.
class ConfiguredLsps {
public:
    // Installs them; throws std::runtime_error if one is refused.
    ConfiguredLsps(const config::RouterConfig& config, LspStore& store, Peers& peers,
                   Delegations& delegations, PathRequests& path_requests);

    // Changes nothing here, and uses up the change's policies and trees. Throws config::Conflict or
    // config::Absent.
    LspEdits plan(config::RouterChange& change) const;
    // The table must have agreed to the edits. What they end goes on forwarding until finish().
    void put(LspEdits& edits, Time now);
    void finish(const LspEdits& edits, Time now);

private:
    class Planner;

    void add(LspEdits::Put& put, Time now);
    void replace(LspEdits::Put& put, Time now);
    void remove(LspId id);
    void join_pair(const std::optional<model::GroupKey>& group, LspId id);
    void link_pairs();

    LspStore& store_;
    Peers& peers_;
    Delegations& delegations_;
    PathRequests& path_requests_;
    std::uint32_t last_discriminator_;
    std::map<model::GroupKey, std::vector<LspId>> pairs_;
    std::set<model::GroupKey> unlinked_;  // their members have changed
    std::set<LspId> to_review_;
};

}  // namespace braid::router
