#include "control/pce/compute/labels.hpp"

#include <algorithm>

#include "control/pce/compute/igp.hpp"

namespace braid::pce {
namespace {

model::Label adjacency_sid(const Network& network, Arc arc) {
    return network.link(arc).sids[side_of(arc)];
}

// Links that share an adjacency SID share its traffic (RFC 8402 section 3.4.1).
bool shares_sid(const Network& network, Arc arc) {
    return std::ranges::any_of(network.arcs_from(network.tail(arc)), [&](Arc other) {
        return other != arc && adjacency_sid(network, other) == adjacency_sid(network, arc);
    });
}

// Appends the arcs that one label pins from `from`.
bool follow(const Network& network, NodeIndex from, model::Label label, std::vector<Arc>& arcs) {
    for (const Arc arc : network.arcs_from(from)) {
        if (adjacency_sid(network, arc) == label) {
            arcs.push_back(arc);
            return !shares_sid(network, arc);
        }
    }
    const auto owner = network.igp().owner(label);
    if (!owner) {
        return label == model::kIpv4ExplicitNull || label == model::kIpv6ExplicitNull;
    }
    return append_sole_path(network, from, *owner, arcs);
}

}  // namespace

std::vector<LinkIndex> links_without_label(const Network& network) {
    std::vector<LinkIndex> links;
    for (Arc arc = 0; arc < network.arc_count(); ++arc) {
        if (shares_sid(network, arc) &&
            (*network.igp().sole_paths(network.tail(arc)))[network.head(arc)] != arc) {
            links.push_back(link_of(arc));
        }
    }
    return links;
}

// Every part of a sole shortest path is one too, so it never hurts to reach as far as possible.
std::vector<model::Label> shortest_labels(const Network& network, std::span<const Arc> arcs) {
    std::vector<model::Label> labels;
    for (std::size_t start = 0; start < arcs.size();) {
        const std::size_t end = start + sole_stretch(network, arcs.subspan(start));
        labels.push_back(end == start ? adjacency_sid(network, arcs[start])
                                      : network.node(network.head(arcs[end - 1])).sid);
        start = std::max(end, start + 1);
    }
    return labels;
}

std::vector<model::Label> adjacency_labels(const Network& network, std::span<const Arc> arcs) {
    std::vector<model::Label> labels;
    labels.reserve(arcs.size());
    for (const Arc arc : arcs) {
        labels.push_back(adjacency_sid(network, arc));
    }
    return labels;
}

std::optional<std::vector<Arc>> follow_labels(const Network& network, NodeIndex from,
                                              std::span<const model::Label> labels) {
    std::vector<Arc> arcs;
    for (const model::Label label : labels) {
        if (!follow(network, arcs.empty() ? from : network.head(arcs.back()), label, arcs)) {
            return std::nullopt;
        }
    }
    return arcs;
}

}  // namespace braid::pce
