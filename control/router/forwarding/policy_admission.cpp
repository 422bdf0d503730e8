// The part of PolicyTable that decides which candidate paths are let in.

#include <fmt/core.h>

#include "control/router/forwarding/policy_table.hpp"

namespace braid::router {

using model::Refusal;

std::optional<Refusal> PolicyTable::admit(LspId id, const model::CandidatePath& old,
                                          const model::CandidatePath& path) const {
    if (auto refusal = model::validate(path)) {
        return refusal;
    }
    if (auto refusal = groups_.check({.id = id}, path)) {
        return refusal;
    }
    if (candidates_.size() >= kMaxCandidates && !candidates_.contains(id)) {
        return Refusal{
            Refusal::Cause::table_full,
            fmt::format("the limit of {} candidate paths has been reached", kMaxCandidates)};
    }
    if (flowspecs_.size() + path.flowspecs.size() > kMaxFlowspecs + old.flowspecs.size()) {
        return Refusal{Refusal::Cause::table_full,
                       fmt::format("the limit of {} flowspecs has been reached", kMaxFlowspecs)};
    }
    if (around_.tables.counters.available() < path.paths.size() ||
        around_.tables.targets.available() < most_targets_for(path)) {
        return Refusal{Refusal::Cause::table_full, "the forwarding tables are full"};
    }
    return path.is_reverse() ? std::nullopt : admit_steering(id, path);
}

std::optional<Refusal> PolicyTable::admit_steering(LspId id,
                                                   const model::CandidatePath& path) const {
    for (const model::Path& way : path.paths) {
        if (way.neighbor && around_.next_hops.find(*way.neighbor) == nullptr) {
            return Refusal{
                Refusal::Cause::unknown_neighbor,
                fmt::format("no neighbor has the address {}", way.neighbor->to_string())};
        }
    }
    if (const auto sid = path.binding_sid) {
        const auto holder = binding_sids_.lower_bound({*sid, 0});
        if ((holder == binding_sids_.end() || holder->first != sid) &&
            around_.tables.labels.find(*sid).action() != tables::LabelAction::unknown) {
            return Refusal{Refusal::Cause::binding_sid_in_use,
                           fmt::format("binding SID {} is a configured label or BIFT-id", *sid)};
        }
        if (is_held_elsewhere(binding_sids_, *sid, id, policy_key_of(path))) {
            return Refusal{Refusal::Cause::binding_sid_in_use,
                           fmt::format("binding SID {} belongs to another policy", *sid)};
        }
    }
    for (const model::Flowspec& flowspec : path.flowspecs) {
        if (is_held_elsewhere(flowspecs_, flowspec.destination, id, policy_key_of(path))) {
            return Refusal{Refusal::Cause::prefix_in_use,
                           fmt::format("another policy's flowspec steers {}",
                                       flowspec.destination.to_string())};
        }
    }
    return std::nullopt;
}

// All who hold a thing are in one policy, so one other holder speaks for them all.
template <typename Thing>
bool PolicyTable::is_held_elsewhere(const Holders<Thing>& holders, const Thing& thing, LspId id,
                                    const Key& policy) const {
    auto holder = holders.lower_bound({thing, 0});
    if (holder != holders.end() && *holder == std::pair(thing, id)) {
        ++holder;
    }
    return holder != holders.end() && holder->first == thing &&
           at(holder->second).policy()->key() != policy;
}

}  // namespace braid::router
