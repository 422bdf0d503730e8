#include "control/pce/intents/joins.hpp"

namespace braid::pce {

using model::MulticastFlow;

const Joins::Sources& Joins::sources(const model::IpAddress& group) const {
    static const Sources kNone;
    const auto position = groups_.find(group);
    return position == groups_.end() ? kNone : position->second;
}

std::size_t Joins::count(NodeIndex node) const {
    const auto position = flows_.find(node);
    return position == flows_.end() ? 0 : position->second.size();
}

void Joins::join(NodeIndex node, const MulticastFlow& flow) {
    members(flow)[node].reset();
    flows_[node].insert(flow);
}

void Joins::presume(NodeIndex node, const MulticastFlow& flow, Time until) {
    if (members(flow).try_emplace(node, until).second) {
        flows_[node].insert(flow);
        alarms_.emplace(until, node);
    }
}

void Joins::leave(NodeIndex node, const MulticastFlow& flow) {
    flows_[node].erase(flow);
    Sources& sources = groups_[flow.group];
    sources[flow.source].erase(node);
    if (sources[flow.source].empty()) {
        sources.erase(flow.source);
    }
    if (sources.empty()) {
        groups_.erase(flow.group);
    }
}

void Joins::on_session_down(NodeIndex node, Time until) {
    bool was_vouched_for = false;
    for (const MulticastFlow& flow : flows_[node]) {
        std::optional<Time>& end = members(flow)[node];
        was_vouched_for |= !end;
        end = end.value_or(until);
    }
    if (was_vouched_for) {
        alarms_.emplace(until, node);
    }
}

Joins::Groups Joins::on_synchronized(NodeIndex node) {
    Groups changed;
    for (const MulticastFlow& flow : std::set(flows_[node])) {
        if (members(flow)[node]) {
            leave(node, flow);
            changed.insert(flow.group);
        }
    }
    return changed;
}

Joins::Groups Joins::expire(Time now) {
    std::set<NodeIndex> nodes;
    while (!alarms_.empty() && alarms_.begin()->first <= now) {
        nodes.insert(alarms_.extract(alarms_.begin()).mapped());
    }
    Groups changed;
    for (const NodeIndex node : nodes) {
        for (const MulticastFlow& flow : std::set(flows_[node])) {
            if (members(flow)[node].value_or(Time::max()) <= now) {
                leave(node, flow);
                changed.insert(flow.group);
            }
        }
    }
    return changed;
}

}  // namespace braid::pce
