#pragma once

#include <optional>
#include <string>
#include <vector>

#include "control/model/lsp.hpp"
#include "dataplane/tables/neighbor.hpp"

namespace braid::router {

struct ProbedPath {
    std::string policy;  // the candidate's name
    model::PathId id = 0;
    model::IpAddress endpoint;
    model::Sbfd settings;
    // As they go on the wire. With neither, the endpoint is the next hop.
    std::vector<model::Label> labels;
    std::vector<model::IpAddress> sids;
    // The reverse path that it names as its opposite, if any, as the endpoint would look it up.
    std::vector<model::Label> return_labels;
    std::vector<model::IpAddress> return_sids;

    // Its name and its way back may change under a running probe.
    bool goes_the_way_of(const ProbedPath& other) const {
        return endpoint == other.endpoint && settings == other.settings && labels == other.labels &&
               sids == other.sids;
    }
    bool operator==(const ProbedPath&) const = default;
};

// Watches whole paths. For the control thread.
class Prober {
public:
    virtual ~Prober() = default;

    // An alias of `hop` that is alive only while the path is, when it starts there. Absent if there
    // is no room to probe it.
    virtual std::optional<tables::NeighborId> watch(const ProbedPath& path,
                                                    tables::NeighborId hop) = 0;
    // `path` goes the way of the one that is being watched.
    virtual void amend(tables::NeighborId alias, const ProbedPath& path) = 0;
    // Once nothing that is published names it.
    virtual void unwatch(tables::NeighborId alias) = 0;
};

}  // namespace braid::router
