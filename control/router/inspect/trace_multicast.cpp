// Why a multicast packet has its copies: its tree or its BIER header, and the adjacencies.

#include <algorithm>
#include <set>

#include "control/router/inspect/trace_report.hpp"
#include "dataplane/net/bier.hpp"

namespace braid::router::inspect {
namespace {

using config::Adjacency;

// In ascending order. `set` is an SI or kMultiSet, and the header is sound.
std::vector<std::uint32_t> bits_in(const std::uint8_t* header, unsigned set, unsigned length) {
    std::vector<std::uint32_t> bits;
    const auto add = [&](unsigned si, const std::uint8_t* bitstring) {
        for (std::uint32_t bit = si * length + 1; bit <= (si + 1) * length; ++bit) {
            if (const net::BitLocation place(bit, length / 8);
                (bitstring[place.byte] & place.mask) != 0) {
                bits.push_back(bit);
            }
        }
    };
    const std::uint8_t* rest = header + sizeof(net::BierHeader);
    if (set != tables::LabelEntry::kMultiSet) {
        add(set, rest);
        return bits;
    }
    for (unsigned left = rest[0]; left-- > 0;) {
        const std::uint8_t* pair = rest + 1 + left * (1 + length / 8);
        add(pair[0], pair + 1);
    }
    return bits;
}

struct AdjacencyText {
    const Report& report;

    std::string operator()(const Adjacency::Connected& connected) const {
        return fmt::format("a copy to a neighbor{}: {}",
                           connected.do_not_clear ? ", with this bit kept" : "",
                           neighbor_state(report, connected.neighbor));
    }
    std::string operator()(const Adjacency::Ecmp& ecmp) const {
        std::vector<std::string> states;
        for (const config::NeighborIndex neighbor : ecmp.neighbors) {
            states.push_back(neighbor_state(report, neighbor));
        }
        return fmt::format("a copy to the neighbor that the entropy picks: {}",
                           fmt::join(states, "; "));
    }
    std::string operator()(const Adjacency::Routed& routed) const {
        const auto* address = std::get_if<model::IpAddress>(&routed.to);
        return address != nullptr
                   ? "a copy, routed to " + address->to_string()
                   : fmt::format("a copy under the labels {}",
                                 fmt::join(std::get<std::vector<model::Label>>(routed.to), ","));
    }
    std::string operator()(const Adjacency::Decap& decap) const {
        std::vector<std::string_view> names;
        for (const config::InterfaceIndex interface : decap.interfaces) {
            names.push_back(report.views.config.interfaces[interface].name);
        }
        return fmt::format("decapsulated for the hosts on {}", fmt::join(names, ", "));
    }
};

}  // namespace

BierReading explain_tree(Report& report, const Visit& visit) {
    report.answer["hash"] = visit.hash;
    for (const auto& [id, entry] : report.views.forwarding.trees().trees()) {
        if (visit.tree == tables::kNoCounter || entry.counter != visit.tree) {
            continue;
        }
        const model::Tree& tree = entry.tree;
        report.answer["tree"] = {
            {"name", tree.name}, {"sub-domain", tree.sub_domain}, {"bits", tree.bits}};
        report.step("tree", "{} carries {}, with the bits {} of sub-domain {}", tree.name,
                    tree.flow.to_string(), fmt::join(tree.bits, ","), tree.sub_domain);
        return {
            &*std::ranges::find(report.views.config.bier, tree.sub_domain, &config::SubDomain::id),
            tree.bits};
    }
    report.step("tree", "none starts here for this source and group");
    const auto group = destination_in(visit.bytes);
    for (const auto& [id, entry] : report.views.forwarding.trees().trees()) {
        if (entry.tree.flow.group == group) {
            report.step("tree", "{} has that group, but carries only {}", entry.tree.name,
                        entry.tree.flow.to_string());
            break;
        }
    }
    return {};
}

BierReading explain_header(Report& report, const Visit& visit) {
    for (const config::SubDomain& domain : report.views.config.bier) {
        if (report.tables.bift(domain.id) == visit.bift) {
            BierReading packet{&domain,
                               bits_in(visit.bytes.data(), visit.set, domain.bitstring_length)};
            report.step("bier", "the header has the bits {} of sub-domain {}",
                        fmt::join(packet.bits, ","), domain.id);
            return packet;
        }
    }
    return {};
}

void explain_adjacencies(Report& report, const BierReading& packet) {
    if (packet.domain == nullptr) {
        return;
    }
    const std::set<std::uint32_t> bits(packet.bits.begin(), packet.bits.end());
    bool has_any = false;
    for (const Adjacency& adjacency : packet.domain->adjacencies) {
        if (bits.contains(adjacency.bit)) {
            has_any = true;
            report.step("bit", "{} is {}{}", adjacency.bit,
                        std::visit(AdjacencyText{report}, adjacency.kind),
                        adjacency.backup ? "; failing that, its backup, if that is up" : "");
        }
    }
    if (!has_any) {
        report.step("bit", "none is adjacent here");
    }
}

// Only the BIFT-id, which is the far end's, says which set a standard header holds.
std::vector<std::uint32_t> bits_of_copy(const BierReading& packet,
                                        std::span<const std::uint8_t> copy) {
    const config::SubDomain& domain = *packet.domain;
    const unsigned length = domain.bitstring_length;
    const net::Label bift_id = net::Shim::read(copy.data()).label();
    const auto& header = net::header_at<net::BierHeader>(copy.data());
    if (header.is_multi_set() && domain.multi_set_bift_id &&
        copy.size() > sizeof header + copy[sizeof header] * (1 + length / 8)) {
        return bits_in(copy.data(), tables::LabelEntry::kMultiSet, length);
    }
    for (const Adjacency& adjacency : domain.adjacencies) {
        const unsigned set = model::set_of_bit(adjacency.bit, length);
        if (adjacency.bift_id.value_or(domain.bift_id) + set == bift_id &&
            std::ranges::count(packet.bits, adjacency.bit) > 0) {
            return bits_in(copy.data(), set, length);
        }
    }
    return {};
}

}  // namespace braid::router::inspect
