#pragma once

#include <optional>
#include <span>
#include <vector>

#include "control/pce/compute/network.hpp"

namespace braid::pce {

// Those that share their adjacency SID with another link of a node, and that no node SID pins.
std::vector<LinkIndex> links_without_label(const Network& network);

// The shortest label list that takes a packet over these arcs and no others.
std::vector<model::Label> shortest_labels(const Network& network, std::span<const Arc> arcs);

std::vector<model::Label> adjacency_labels(const Network& network, std::span<const Arc> arcs);

// The arcs that a label list pins from `from`, if it pins one way.
std::optional<std::vector<Arc>> follow_labels(const Network& network, NodeIndex from,
                                              std::span<const model::Label> labels);

}  // namespace braid::pce
