#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "control/config/topology.hpp"

// What a path or a tree must meet, whether a file, the API or a PCC asks for it.
namespace braid::config {

// The links that may be used at all.
struct LinkFilter {
    // RFC 3209 section 4.7.4.
    std::uint32_t exclude_any = 0;
    std::uint32_t include_any = 0;
    std::uint32_t include_all = 0;
    std::vector<NodeIndex> excluded_nodes;
    std::vector<LinkIndex> excluded_links;
    std::vector<std::uint32_t> excluded_srlgs;

    bool operator==(const LinkFilter&) const = default;
};

// On each path; in a tree, on the way to each egress. Delay is in microseconds.
struct Bound {
    Metric metric = Metric::igp;
    std::uint64_t most = 0;

    bool operator==(const Bound&) const = default;
};

enum class Protection : std::uint8_t { none, link, node, srlg };
enum class Directions : std::uint8_t { one, co_routed, independent };
// RFC 5541 section 4. Among equals, the cheapest path wins.
enum class PathObjective : std::uint8_t { cost, load, residual_bandwidth };
enum class TreeObjective : std::uint8_t { cost, bit_sets, bit_distance, shortest_paths };

struct PathDemand {
    NodeIndex from = 0;
    NodeIndex to = 0;
    std::uint64_t bandwidth = 0;  // bits a second, in each direction that it has
    Metric metric = Metric::igp;
    PathObjective objective = PathObjective::cost;
    std::vector<Bound> bounds;
    LinkFilter filter;
    std::vector<NodeIndex> through;  // every path visits these, in this order
    Protection protection = Protection::none;
    Directions directions = Directions::one;
    std::optional<std::uint8_t> max_paths;
    std::optional<std::uint8_t> max_labels;

    bool operator==(const PathDemand&) const = default;
};

struct TreeDemand {
    NodeIndex ingress = 0;
    std::vector<NodeIndex> egresses;  // the ingress may be one
    std::uint64_t bandwidth = 0;
    Metric metric = Metric::igp;
    TreeObjective objective = TreeObjective::cost;
    std::vector<Bound> bounds;
    std::vector<Bound> total_bounds;  // on the sum over the whole tree (RFC 8306 section 3.6.2)
    LinkFilter filter;

    bool operator==(const TreeDemand&) const = default;
};

}  // namespace braid::config
