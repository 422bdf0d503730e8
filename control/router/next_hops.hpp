#pragma once

#include <map>
#include <span>
#include <unordered_map>
#include <vector>

#include "control/config/router_config.hpp"
#include "dataplane/tables/tables.hpp"

namespace braid::router {

using Via = std::vector<config::NeighborIndex>;

// Where a label stack leaves the router, and what of it goes on the wire.
struct ResolvedStack {
    const Via* via;  // never null; empty if the first label resolves to nothing
    std::vector<model::Label> labels;
};

// The neighbors, and the labels of the file that lead to them.
class NextHops {
public:
    // Publishes the labels.
    NextHops(const config::RouterConfig& config, tables::Tables& tables);

    // The router's own SIDs are skipped, and the first label after them is looked up.
    ResolvedStack resolve(std::span<const model::Label> labels) const;

    // The neighbor with that address, as a `via`; nullptr if there is none.
    const Via* find(const model::IpAddress& neighbor) const;

    // A target that pushes `labels` and spreads flows over `via`. Equal requests share one.
    tables::TargetId target_for(const Via& via, const std::vector<model::Label>& labels = {});

    // Control works from a copy of the liveness words, so that one decision sees one state.
    // Returns whether any has changed.
    bool read_liveness();
    tables::Liveness liveness(config::NeighborIndex neighbor) const { return liveness_[neighbor]; }
    tables::Liveness best_liveness(const Via& via) const;

private:
    tables::LabelEntry entry_for(const config::LabelEntry& label);

    tables::Tables& tables_;
    std::unordered_map<model::Label, const config::LabelEntry*> labels_;
    std::map<std::pair<Via, std::vector<model::Label>>, tables::TargetId> targets_;
    std::map<model::IpAddress, Via> by_address_;
    std::vector<tables::Liveness> liveness_;
};

}  // namespace braid::router
