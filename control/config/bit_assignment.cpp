#include "control/config/bit_assignment.hpp"

#include <algorithm>
#include <deque>
#include <numeric>

#include <fmt/core.h>

#include "control/config/bit_layout.hpp"
#include "control/config/sections.hpp"

namespace braid::config {
namespace {

// RFC 9262 section 5.1.1: a tree crosses a link one way, so both ways can have the same bit.
enum class LinkBits : std::uint8_t { two, one };

LinkEnds link_ends(const Topology& topology) {
    LinkEnds ends(topology.nodes.size());
    for (LinkIndex index = 0; index < topology.links.size(); ++index) {
        const Link& link = topology.links[index];
        ends[link.a].push_back({index, 0, link.b});
        ends[link.b].push_back({index, 1, link.a});
    }
    return ends;
}

// Ascending.
Bits given_bits(const Topology& topology) {
    Bits given;
    const auto add = [&](const Bits& bits) { given.insert(given.end(), bits.begin(), bits.end()); };
    for (const Node& node : topology.nodes) {
        add(node.decap_bits);
    }
    for (const Link& link : topology.links) {
        std::ranges::for_each(link.bits, add);
    }
    std::ranges::sort(given);
    return given;
}

std::size_t bits_needed(const Topology& topology, LinkBits link_bits) {
    std::size_t count = std::ranges::count_if(topology.nodes, &Bits::empty, &Node::decap_bits);
    for (const Link& link : topology.links) {
        const std::size_t missing = std::ranges::count_if(link.bits, &Bits::empty);
        count += link_bits == LinkBits::two ? missing : std::min<std::size_t>(missing, 1);
    }
    return count;
}

// Breadth first, starting afresh at the rim after every `region_bits` bits, so that both a run of
// bits and a set stand for a compact part of the network.
std::vector<NodeIndex> nodes_by_region(const LinkEnds& ends, std::size_t region_bits) {
    std::vector<NodeIndex> order;
    std::vector<bool> listed(ends.size());
    std::deque<NodeIndex> region;
    std::deque<NodeIndex> rim;
    std::size_t bits = 0;
    for (NodeIndex start = 0; start < ends.size(); ++start) {
        rim.push_back(start);
        while (!region.empty() || !rim.empty()) {
            auto& queue = region.empty() ? rim : region;
            const NodeIndex node = queue.front();
            queue.pop_front();
            if (listed[node]) {
                continue;
            }
            listed[node] = true;
            order.push_back(node);
            for (const LinkEnd& end : ends[node]) {
                region.push_back(end.neighbor);
            }
            bits += 1 + ends[node].size();
            if (bits >= region_bits) {
                bits %= region_bits;
                rim.insert(rim.end(), region.begin(), region.end());
                region.clear();
            }
        }
    }
    return order;
}

class Assigner {
public:
    explicit Assigner(Topology& topology)
        : topology_(topology), ends_(link_ends(topology)), given_(given_bits(topology)) {}

    void assign(bool length_is_given, std::span<const NodeIndex> ingresses) {
        if (!length_is_given && given_.empty()) {
            lengthen();
        }
        if (topology_.bier.multi_set) {
            assign_across_sets();
        } else if (!assign_in_each_set()) {
            assign_by_region(ingresses);
        }
    }

private:
    std::uint32_t length() const { return topology_.bier.bitstring_length; }

    // Those that hold given bits, or else the first.
    std::vector<std::uint32_t> sets_in_use() const {
        std::vector<std::uint32_t> sets;
        sets.reserve(given_.size());
        for (const std::uint32_t bit : given_) {
            sets.push_back(model::set_of_bit(bit, length()));
        }
        sets.erase(std::unique(sets.begin(), sets.end()), sets.end());
        return sets.empty() ? std::vector<std::uint32_t>{0} : sets;
    }

    Bits spare_bits(std::uint32_t set) const {
        Bits spare(length());
        std::iota(spare.begin(), spare.end(), set * length() + 1);
        std::erase_if(spare,
                      [&](std::uint32_t bit) { return std::ranges::binary_search(given_, bit); });
        return spare;
    }

    void lengthen() {
        const std::size_t sets = topology_.bier.multi_set ? model::kMaxSetsInAHeader : 1;
        if (bits_needed(topology_, LinkBits::one) <= sets * length()) {
            return;
        }
        const std::size_t needed = bits_needed(topology_, LinkBits::two);
        while (needed > sets * length() && length() < kMaxBitstringLength) {
            topology_.bier.bitstring_length *= 2;
        }
        topology_.assumptions.push_back(
            fmt::format("the BIER-TE bitstring-length is {}, as nodes and links take {} bits",
                        length(), needed));
    }

    // Two bits for a link if `room` allows.
    LinkBits link_bits_within(std::size_t room) {
        if (bits_needed(topology_, LinkBits::two) <= room) {
            return LinkBits::two;
        }
        topology_.assumptions.emplace_back(
            "both directions of a link are assigned the same BIER-TE bit, to save bits");
        return LinkBits::one;
    }

    // Gives whatever has no bit the next of each of the `runs`, which are in ascending order.
    // Returns how many bits were lacking.
    std::size_t hand_out(std::span<const Bits> runs, LinkBits link_bits) {
        const std::size_t room = std::ranges::min(runs, {}, &Bits::size).size();
        std::size_t next = 0;
        const auto give = [&](Bits& bits) {
            if (next < room) {
                for (const Bits& run : runs) {
                    bits.push_back(run[next]);
                }
            }
            ++next;
        };
        for (const NodeIndex node : nodes_by_region(ends_, length())) {
            // A tree that delivers to a node also enters it.
            for (const LinkEnd& end : ends_[node]) {
                auto& bits = topology_.links[end.link].bits;
                if (Bits& inward = bits[1 - end.side]; inward.empty()) {
                    give(inward);
                    if (link_bits == LinkBits::one && bits[end.side].empty()) {
                        bits[end.side] = inward;
                    }
                }
            }
            if (Bits& decap = topology_.nodes[node].decap_bits; decap.empty()) {
                give(decap);
            }
        }
        return next - std::min(next, room);
    }

    void assign_across_sets() {
        std::vector<std::uint32_t> sets = sets_in_use();
        for (std::uint32_t set = 0; sets.size() < model::kMaxSetsInAHeader; ++set) {
            if (std::ranges::find(sets, set) == sets.end()) {
                sets.push_back(set);
            }
        }
        const std::size_t needed = bits_needed(topology_, LinkBits::two);
        Bits run;
        for (auto set = sets.begin(); set != sets.end() && run.size() < needed; ++set) {
            std::ranges::copy(spare_bits(*set), std::back_inserter(run));
        }
        if (hand_out({&run, 1}, link_bits_within(run.size())) > 0) {
            topology_.assumptions.push_back(fmt::format(
                "some nodes and links have no BIER-TE bit, as sets of {} bits are too small",
                length()));
        }
    }

    // Completes every set that is in use, if each has room for that.
    bool assign_in_each_set() {
        std::vector<Bits> runs;
        std::ranges::transform(sets_in_use(), std::back_inserter(runs),
                               [&](std::uint32_t set) { return spare_bits(set); });
        const std::size_t room = std::ranges::min(runs, {}, &Bits::size).size();
        if (bits_needed(topology_, LinkBits::one) > room) {
            return false;
        }
        hand_out(runs, link_bits_within(room));
        return true;
    }

    void assign_by_region(std::span<const NodeIndex> ingresses) {
        std::vector<Bits> spare(model::kMaxBierSets);
        for (std::uint32_t set = 0; set < model::kMaxBierSets; ++set) {
            spare[set] = spare_bits(set);
        }
        const LayoutSummary layout = lay_out_sets(topology_, ends_, spare, ingresses);
        topology_.assumptions.push_back(fmt::format(
            "BIER-TE bits are assigned by region, in {} sets of {}: a tree sends a packet for each "
            "region, over the links that have a bit in its set",
            layout.sets, length()));
        if (!layout.from_everywhere) {
            topology_.assumptions.emplace_back(
                "some nodes are too far from a BIER-TE region to be the ingress of a tree to it");
        }
        if (layout.unserved_nodes > 0) {
            topology_.assumptions.push_back(fmt::format(
                "no BIER-TE set has room for a way to {} of the nodes", layout.unserved_nodes));
        }
    }

    Topology& topology_;
    LinkEnds ends_;
    Bits given_;
};

}  // namespace

void assign_bits(Topology& topology, bool length_is_given, std::span<const NodeIndex> ingresses) {
    if (bits_needed(topology, LinkBits::two) > 0) {
        Assigner(topology).assign(length_is_given, ingresses);
    }
}

}  // namespace braid::config
