#pragma once

#include <optional>
#include <vector>

#include "control/model/lsp.hpp"
#include "control/router/lsp_table.hpp"
#include "control/router/next_hops.hpp"
#include "dataplane/tables/path_set.hpp"

namespace braid::router {

// An installed candidate path: its model, and what must outlive an update for flows to stay put.
class Candidate {
public:
    struct PathState {
        const Via* via;
        tables::CounterId counter;
        std::uint32_t salt;
    };

    explicit Candidate(LspId id) : id_(id) {}

    // Takes the new paths. One that was there before keeps its flows and its counter. Returns the
    // counters of those that have gone, to be released once the change is published.
    std::vector<tables::CounterId> update(model::CandidatePath next, const NextHops& next_hops,
                                          tables::TrafficCounters& counters);

    LspId id() const { return id_; }
    const model::CandidatePath& model() const { return model_; }
    const model::LspStatus& status() const { return status_; }
    const std::vector<PathState>& paths() const { return paths_; }

    // Nothing if no primary has a weight.
    std::optional<tables::PathSetSpec> compile(const NextHops& next_hops) const;

    // That of its best path among those that could carry traffic.
    tables::Liveness liveness(const NextHops& next_hops) const;
    // Returns whether the status has changed.
    bool update_status(const NextHops& next_hops, bool is_active);

private:
    tables::PathMask paths_at_least(tables::Liveness wanted, const NextHops& next_hops) const;
    tables::PathMask backups_of(std::size_t primary) const;
    tables::PathMask carriers(tables::PathMask live) const;

    LspId id_;
    model::CandidatePath model_;
    model::LspStatus status_;
    std::vector<PathState> paths_;
    tables::HashRanges ranges_;
    tables::PathMask primaries_ = 0;   // those with a weight
    tables::PathMask protectors_ = 0;  // the backups of those
    std::uint32_t next_salt_ = 0;
};

}  // namespace braid::router
