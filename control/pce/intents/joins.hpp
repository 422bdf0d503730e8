#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "control/pce/planner/renumbering.hpp"
#include "control/pce/state/booking.hpp"

namespace braid::pce {

// The nodes that have receivers of each flow. A join that no session vouches for lasts a while, so
// that a session that comes back soon disturbs no stream. What changes them returns the groups that
// it has changed.
class Joins {
public:
    using Groups = std::set<model::IpAddress>;
    // With when each runs out, if no session vouches for it.
    using Members = std::map<NodeIndex, std::optional<Time>>;
    using Sources = std::map<std::optional<model::IpAddress>, Members>;

    const std::map<model::IpAddress, Sources>& all() const { return groups_; }
    const Sources& sources(const model::IpAddress& group) const;
    std::size_t count(NodeIndex node) const;

    void join(NodeIndex node, const model::MulticastFlow& flow);
    // Until that time, unless it is known already.
    void presume(NodeIndex node, const model::MulticastFlow& flow, Time until);
    void leave(NodeIndex node, const model::MulticastFlow& flow);

    void on_session_down(NodeIndex node, Time until);
    // The node has now reported all that it has.
    Groups on_synchronized(NodeIndex node);
    Groups expire(Time now);
    void renumber(const Renumbering& renumbering);

private:
    Members& members(const model::MulticastFlow& flow) { return groups_[flow.group][flow.source]; }

    std::map<model::IpAddress, Sources> groups_;
    std::map<NodeIndex, std::set<model::MulticastFlow>> flows_;
    std::multimap<Time, NodeIndex> alarms_;
};

}  // namespace braid::pce
