#include "control/pce/state/digest.hpp"

#include <nlohmann/json.hpp>

#include "control/api/routes.hpp"
#include "control/config/topology_json.hpp"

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
        if (limits.srv6) {  // stored digests of other paths do not include it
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

}  // namespace

std::uint64_t digest_of(std::string_view text, std::uint64_t seed) {
    Digest digest(seed);
    for (const char byte : text) {
        digest.add_byte(byte);
    }
    return digest.of();
}

// SRv6's keys are left out, since no record depends on them.
std::uint64_t digest_of(const config::Topology& topology) {
    api::Json json = config::topology_json(topology);
    for (api::Json& node : json["nodes"]) {
        for (const char* key : {"locator", "end-sid", "decap-sid", "srv6-msd"}) {
            node.erase(key);
        }
    }
    for (api::Json& link : json["links"]) {
        link.erase("end-x-sids");
    }
    return digest_of(api::serialize(json));
}

std::uint64_t digest_of(const Goal& goal, std::uint64_t topology) {
    return std::visit([&](const auto& task) { return Digest(topology).of(task); }, goal);
}

}  // namespace braid::pce
