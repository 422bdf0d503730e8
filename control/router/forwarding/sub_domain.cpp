#include "control/router/forwarding/sub_domain.hpp"

#include <algorithm>

#include "control/config/bift_ids.hpp"

namespace braid::router {
namespace {

using config::Adjacency;
using tables::AdjacencyKind;

static_assert(config::kMaxAdjacencies <= tables::kMaxAdjacencies);

// Lowers one configured adjacency into those of the data plane.
struct Lowering {
    const TunnelTo& tunnel_to;
    NextHops& next_hops;
    tables::AdjacencySpec common;
    std::vector<tables::AdjacencySpec>& results;

    void add(AdjacencyKind kind, std::uint32_t to, bool do_not_clear = false) const {
        tables::AdjacencySpec& spec = results.emplace_back(common);
        spec.kind = kind;
        spec.to = to;
        spec.do_not_clear = do_not_clear;
    }

    void operator()(const Adjacency::Connected& connected) const {
        add(AdjacencyKind::connected, connected.neighbor, connected.do_not_clear);
    }
    void operator()(const Adjacency::Ecmp& ecmp) const {
        add(AdjacencyKind::target, next_hops.target_for(ecmp.neighbors));
    }
    void operator()(const Adjacency::Decap& decap) const {
        for (const config::InterfaceIndex interface : decap.interfaces) {
            add(AdjacencyKind::decap, interface);
        }
    }
    void operator()(const Adjacency::Routed& routed) const { std::visit(*this, routed.to); }

    void operator()(const std::vector<model::Label>& labels) const {
        const ResolvedStack stack = next_hops.resolve(labels);
        add(AdjacencyKind::target, next_hops.target_for(*stack.via, stack.labels));
    }
    void operator()(const model::IpAddress& address) const {
        if (const Via* direct = next_hops.find(address)) {
            add(AdjacencyKind::connected, direct->front());
        } else {
            add(AdjacencyKind::target, tunnel_to(address));
        }
    }
};

tables::TargetId target_of(const Adjacency::Backup& backup, NextHops& next_hops) {
    const ResolvedStack stack = backup.via.empty() ? next_hops.resolve(backup.labels)
                                                   : ResolvedStack{&backup.via, backup.labels};
    return next_hops.target_for(*stack.via, stack.labels);
}

unsigned mtu_of_adjacency(const tables::AdjacencySpec& adjacency, const tables::Tables& tables) {
    if (adjacency.kind == AdjacencyKind::decap) {
        return UINT16_MAX;
    }
    return std::min<unsigned>(adjacency.kind == AdjacencyKind::connected
                                  ? tables.neighbors[adjacency.to].mtu
                                  : tables.mtu_of(adjacency.to),
                              tables.mtu_of(adjacency.backup));
}

}  // namespace

SubDomain::SubDomain(const config::SubDomain& domain, const TunnelTo& tunnel_to,
                     tables::Tables& tables, NextHops& next_hops)
    : id_(domain.id),
      is_mpls_(domain.encapsulation == config::Encapsulation::mpls),
      bift_ids_(config::bift_ids_of(domain)) {
    for (const Adjacency& adjacency : domain.adjacencies) {
        const tables::AdjacencySpec common{
            .bit = adjacency.bit,
            .bift_id = adjacency.bift_id.value_or(domain.bift_id),
            .multi_set_bift_id =
                adjacency.multi_set_bift_id.value_or(domain.multi_set_bift_id.value_or(0)),
            .backup =
                adjacency.backup ? target_of(*adjacency.backup, next_hops) : tables::kNoRoute};
        std::visit(Lowering{tunnel_to, next_hops, common, adjacencies_}, adjacency.kind);
    }
    std::ranges::stable_sort(adjacencies_, {}, &tables::AdjacencySpec::bit);

    tables.publish_bift(domain.id, {.bitstring_bytes = domain.bitstring_length / 8U,
                                    .mpls = is_mpls_,
                                    .multi_set = domain.multi_set_bift_id.has_value(),
                                    .bfr_id = domain.bfr_id,
                                    .adjacencies = adjacencies_});
    for (const std::uint32_t id : bift_ids_) {
        const unsigned set =
            id == domain.multi_set_bift_id ? tables::LabelEntry::kMultiSet : id - domain.bift_id;
        bift_id_table(tables).set(id, tables::LabelEntry::bier(domain.id, set));
    }
    follow_liveness(tables, next_hops);
}

void SubDomain::withdraw_but_for(const SubDomain& successor, tables::Tables& tables) const {
    for (const std::uint32_t id : bift_ids_) {
        const tables::LabelEntry entry = bift_id_table(tables).find(id);
        if (entry.action() == tables::LabelAction::bier && entry.sub_domain() == id_ &&
            std::ranges::count(successor.bift_ids_, id) == 0) {
            bift_id_table(tables).set(id, {});
        }
    }
}

bool SubDomain::follow_liveness(const tables::Tables& tables, const NextHops& next_hops) {
    const auto is_live = [&](const tables::AdjacencySpec& adjacency) {
        if (adjacency.kind == AdjacencyKind::connected) {
            return next_hops.liveness(adjacency.to) != tables::Liveness::down;
        }
        return adjacency.kind == AdjacencyKind::decap || tables.takes_bier(adjacency.to);
    };
    std::vector<std::uint32_t> live_bits;
    std::vector<unsigned> mtus;
    for (const tables::AdjacencySpec& adjacency : adjacencies_) {
        mtus.push_back(mtu_of_adjacency(adjacency, tables));
        if (is_live(adjacency) || tables.is_reachable(adjacency.backup)) {
            live_bits.push_back(adjacency.bit);
        }
    }
    live_bits.swap(live_bits_);
    mtus.swap(mtus_);
    return live_bits != live_bits_ || mtus != mtus_;
}

unsigned SubDomain::mtu_of(std::span<const std::uint32_t> bits) const {
    unsigned mtu = UINT16_MAX;
    for (const std::uint32_t bit : bits) {
        for (auto adjacency =
                 std::ranges::lower_bound(adjacencies_, bit, {}, &tables::AdjacencySpec::bit);
             adjacency != adjacencies_.end() && adjacency->bit == bit; ++adjacency) {
            mtu = std::min(mtu, mtus_[adjacency - adjacencies_.begin()]);
        }
    }
    return mtu;
}

bool SubDomain::has_live_adjacency(std::span<const std::uint32_t> bits) const {
    return std::ranges::any_of(
        bits, [this](std::uint32_t bit) { return std::ranges::binary_search(live_bits_, bit); });
}

}  // namespace braid::router
