#include "control/pce/state/booking.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace braid::pce {
namespace {

// FNV-1a. It is stored, so unlike std::hash it must be the same in every build.
class Digest {
public:
    explicit Digest(std::uint64_t seed) : value_(seed ^ 0xcbf29ce484222325) {}

    template <typename... Values>
    std::uint64_t of(const Values&... values) {
        (add(values), ...);
        return value_;
    }
    void add_byte(std::uint8_t byte) { value_ = (value_ ^ byte) * 0x100000001b3; }

private:
    template <typename Number>
    void add(const Number& number) {
        for (unsigned shift = 0; shift < 64; shift += 8) {
            add_byte(static_cast<std::uint64_t>(number) >> shift);
        }
    }
    template <typename Value>
    void add(const std::optional<Value>& value) {
        of(value.has_value(), value.value_or(Value{}));
    }
    template <typename Value>
    void add(const std::vector<Value>& values) {
        add(values.size());
        for (const Value& value : values) {
            add(value);
        }
    }
    void add(const config::Bound& bound) { of(bound.metric, bound.most); }
    void add(const config::LinkFilter& filter) {
        of(filter.exclude_any, filter.include_any, filter.include_all, filter.excluded_nodes,
           filter.excluded_links, filter.excluded_srlgs);
    }
    void add(const Limits& limits) {
        of(limits.paths, limits.labels, limits.weights, limits.backups, limits.hop_by_hop);
        if (limits.srv6) {  // so that the digests in state from before SRv6 still match
            add(limits.srv6);
        }
    }
    void add(const PathTask& task) {
        const config::PathDemand& d = task.demand;
        of(d.from, d.to, d.bandwidth, d.metric, d.objective, d.bounds, d.filter, d.through,
           d.protection, d.directions, d.max_paths, d.max_labels, task.limits, task.far_limits);
    }
    void add(const TreeTask& task) {
        const config::TreeDemand& d = task.demand;
        of(d.ingress, d.egresses, d.bandwidth, d.metric, d.objective, d.bounds, d.total_bounds,
           d.filter, task.max_sets, task.max_bits, task.partial);
    }

    std::uint64_t value_;
};

Goal avoiding(Goal goal, const std::vector<LinkIndex>& links) {
    std::visit(
        [&](auto& task) {
            auto& excluded = task.demand.filter.excluded_links;
            excluded.insert(excluded.end(), links.begin(), links.end());
        },
        goal);
    return goal;
}

Goal lessened(Goal goal) {
    if (auto* task = std::get_if<PathTask>(&goal)) {
        task->demand.protection = config::Protection::none;
    } else {
        std::get<TreeTask>(goal).partial = true;
    }
    return goal;
}

}  // namespace

bool has_bandwidth(const Placement& placement) {
    return placement.tree_bandwidth > 0 ||
           std::ranges::any_of(placement.forward,
                               [](const Route& route) { return route.bandwidth > 0; });
}

std::uint64_t digest_of(std::string_view text, std::uint64_t seed) {
    Digest digest(seed);
    for (const char byte : text) {
        digest.add_byte(byte);
    }
    return digest.of();
}

std::uint64_t digest_of(const Goal& goal, std::uint64_t topology) {
    return std::visit([&](const auto& task) { return Digest(topology).of(task); }, goal);
}

std::vector<Goal> fallbacks(const Network& network, const Booking& booking) {
    std::vector<Goal> aims{*booking.goal};
    if (Goal less = lessened(*booking.goal);
        (booking.answers || booking.lost_link) && less != *booking.goal) {
        aims.push_back(std::move(less));
    }
    std::vector<Goal> goals;
    for (const Goal& aim : aims) {
        goals.push_back(avoiding(aim, booking.suspects.all));
        if (booking.suspects.nearest != booking.suspects.all) {
            goals.push_back(avoiding(aim, booking.suspects.nearest));
        }
    }
    const auto is_down = [&](LinkIndex link) { return !network.topology().links[link].up; };
    if (!booking.suspects.all.empty() &&
        std::ranges::any_of(links_of(booking.placement), is_down)) {
        goals.insert(goals.end(), aims.begin(), aims.end());
    }
    return goals;
}

std::string shortfall(const Network& network, const Booking& booking, const Goal& achieved) {
    if (const auto* task = std::get_if<PathTask>(&achieved)) {
        return task->demand.protection == std::get<PathTask>(*booking.goal).demand.protection
                   ? ""
                   : "it is unprotected: since the failure there is no disjoint backup";
    }
    const std::vector<NodeIndex>& unreached = booking.placement.unreached;
    if (unreached.empty()) {
        return "";
    }
    return fmt::format("it does not reach {} of its egresses, among them {:?}", unreached.size(),
                       network.node(unreached.front()).name);
}

}  // namespace braid::pce
