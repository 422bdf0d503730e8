#pragma once

#include <map>
#include <string>

#include "control/router/show/views.hpp"

namespace braid::router {

// Why a thing is down, held or passed over, for `show` and the log. Empty if it is none of these.
// It asks each device only once, so keep one no longer than an answer.
class Reasons {
public:
    explicit Reasons(const Views& views) : views_(views) {}

    std::string of_neighbor(tables::NeighborId id, tables::Liveness liveness) const;
    // For a next hop that is not up, by its own liveness or else by that of a path's probe over it.
    std::string of_hop(tables::NeighborId hop, tables::Liveness own, tables::Liveness probed) const;
    // `model` is the candidate's.
    std::string of_path(const Candidate& candidate, const model::CandidatePath& model,
                        std::size_t position) const;
    std::string of_candidate(const Candidate& candidate, const model::CandidatePath& model) const;
    std::string of_tree(const TreeTable::Entry& entry) const;

private:
    class Causes;

    void add_causes(const Candidate& candidate, const model::CandidatePath& model,
                    std::size_t position, Causes& causes) const;
    std::string of_port(tables::PortId port) const;
    std::string of_hop(tables::NeighborId hop) const;
    void add_next_hops(const Candidate::PathState& path, Causes& causes) const;
    std::string of_segments(const model::Path& path) const;
    std::string of_adjacency(const config::Adjacency& adjacency) const;

    const Views& views_;
    mutable std::map<tables::PortId, bool> is_enabled_;
};

// "down", "damped", "held" or "up".
std::string_view state_name(tables::Liveness liveness);

}  // namespace braid::router
