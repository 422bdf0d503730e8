#include "control/router/next_hops.hpp"

#include <algorithm>
#include <utility>

namespace braid::router {

static_assert(config::kMaxNeighbors <= tables::kNoNeighbor);
static_assert(model::kMaxLabelsInPath < tables::kMaxLabels);

NextHops::NextHops(const config::RouterConfig& config, tables::Tables& tables)
    : tables_(tables), liveness_(config.neighbors.size()) {
    for (const config::LabelEntry& label : config.labels) {
        labels_.emplace(label.in, &label);
        tables_.labels.set(label.in, entry_for(label));
    }
    for (std::size_t index = 0; index < config.neighbors.size(); ++index) {
        if (const auto& address = config.neighbors[index].address) {
            by_address_.try_emplace(*address, Via{static_cast<config::NeighborIndex>(index)});
        }
    }
    read_liveness();
}

const Via* NextHops::find(const model::IpAddress& neighbor) const {
    const auto found = by_address_.find(neighbor);
    return found != by_address_.end() ? &found->second : nullptr;
}

tables::LabelEntry NextHops::entry_for(const config::LabelEntry& label) {
    if (label.via.empty()) {
        return tables::LabelEntry::terminate();
    }
    const bool balanced = label.via.size() > 1;
    return label.out ? tables::LabelEntry::swap(*label.out, target_for(label.via), balanced)
                     : tables::LabelEntry::pop(target_for(label.via), balanced);
}

ResolvedStack NextHops::resolve(std::span<const model::Label> labels) const {
    for (; !labels.empty(); labels = labels.subspan(1)) {
        const auto found = labels_.find(labels.front());
        if (found == labels_.end()) {
            break;
        }
        if (const config::LabelEntry& entry = *found->second; !entry.via.empty()) {
            ResolvedStack stack{&entry.via, {labels.begin() + (entry.out ? 0 : 1), labels.end()}};
            if (entry.out) {
                stack.labels.front() = *entry.out;
            }
            return stack;
        }
    }
    static const Via nowhere;
    return {&nowhere, {}};
}

tables::TargetId NextHops::target_for(const Via& via, const std::vector<model::Label>& labels) {
    const auto [entry, is_new] = targets_.try_emplace({via, labels});
    if (is_new) {
        const auto set = tables::PathSetSpec::of({.labels = labels, .next_hops = via});
        entry->second = tables_.targets.allocate();
        tables_.targets.publish(entry->second, {&set, 1});
    }
    return entry->second;
}

bool NextHops::read_liveness() {
    bool changed = false;
    for (std::size_t neighbor = 0; neighbor < liveness_.size(); ++neighbor) {
        const tables::Liveness now = tables_.neighbors[neighbor].liveness;
        changed |= std::exchange(liveness_[neighbor], now) != now;
    }
    return changed;
}

tables::Liveness NextHops::best_liveness(const Via& via) const {
    tables::Liveness best = tables::Liveness::down;
    for (const config::NeighborIndex neighbor : via) {
        best = std::max(best, liveness_[neighbor]);
    }
    return best;
}

}  // namespace braid::router
