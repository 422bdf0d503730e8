#include "control/pce/compute/task.hpp"

#include <algorithm>

namespace braid::pce {

Limits Limits::of(model::Setup setup) {
    const bool is_srv6 = setup == model::Setup::srv6;
    return {.labels = is_srv6 ? model::kMaxSidsInPath : model::kMaxLabelsInPath,
            .hop_by_hop = setup == model::Setup::rsvp_te,
            .srv6 = is_srv6};
}

model::Setup Limits::setup() const {
    if (srv6) {
        return model::Setup::srv6;
    }
    return hop_by_hop ? model::Setup::rsvp_te : model::Setup::sr_mpls;
}

void Limits::hold_to_msd(const config::Node& node) {
    labels = std::min<std::size_t>(labels, node.msd_for(setup()).value_or(UINT8_MAX));
}

void Limits::hold_to(const config::Node& node) {
    hold_to_msd(node);
    paths = std::min<std::size_t>(paths, node.max_paths.value_or(UINT8_MAX));
}

PathTask task_for(const Network& network, const config::PathDemand& demand, model::Setup setup) {
    const auto limits_of = [&](NodeIndex index) {
        Limits limits = Limits::of(setup);
        limits.hold_to(network.node(index));
        return limits;
    };
    return {demand, limits_of(demand.from), limits_of(demand.to)};
}

PathTask fitted(config::PathDemand demand, const Limits& limits) {
    if (!limits.backups || limits.paths < 2) {
        demand.protection = config::Protection::none;
    }
    return {std::move(demand), limits, limits};
}

config::PathDemand mirrored(config::PathDemand demand) {
    std::swap(demand.from, demand.to);
    std::ranges::reverse(demand.through);
    return demand;
}

config::PathDemand merged(config::PathDemand first, const config::PathDemand& second) {
    const auto unite = [](auto& values, const auto& more) {
        for (const auto& value : more) {
            if (std::ranges::count(values, value) == 0) {
                values.push_back(value);
            }
        }
    };
    config::LinkFilter& filter = first.filter;
    first.bandwidth = std::max(first.bandwidth, second.bandwidth);
    first.protection = std::max(first.protection, second.protection);
    if (second.max_labels) {
        first.max_labels = std::min(*second.max_labels, first.max_labels.value_or(UINT8_MAX));
    }
    filter.exclude_any |= second.filter.exclude_any;
    filter.include_all |= second.filter.include_all;
    if (const std::uint32_t any = second.filter.include_any; filter.include_any == 0) {
        filter.include_any = any;
    } else if ((filter.include_any & any) != 0) {
        filter.include_any &= any;
    } else {
        filter.include_all |= any;
    }
    unite(filter.excluded_nodes, second.filter.excluded_nodes);
    unite(filter.excluded_links, second.filter.excluded_links);
    unite(filter.excluded_srlgs, second.filter.excluded_srlgs);
    unite(first.bounds, second.bounds);
    unite(first.through, second.through);
    return first;
}

}  // namespace braid::pce
