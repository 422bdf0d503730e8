#include "dataplane/tables/tables.hpp"

namespace braid::tables {
namespace {

int mtu_of_target(TargetId target, const Selector& tables) {
    int mtu = UINT16_MAX;
    for (const PathSet* set = &tables.targets.find(target); set != nullptr; set = set->fallback()) {
        for (const Path& path : set->paths()) {
            for (const NeighborId hop : path.next_hops()) {
                mtu = std::min<int>(mtu, tables.neighbors[hop].mtu - path.header_bytes());
            }
            if (path.constituent != kNoRoute) {
                mtu = std::min(mtu, mtu_of_target(path.constituent, tables));
            }
        }
    }
    return mtu;
}

}  // namespace

Tables::Tables(unsigned worker_count) : counters(worker_count, reclaimer) {
    labels.set(net::kIpv4ExplicitNull, LabelEntry::terminate());
    labels.set(net::kIpv6ExplicitNull, LabelEntry::terminate());
}

Tables::~Tables() {
    reclaimer.collect();  // what is pending refers to the tables, which go first
    for (const auto& bift : bifts_) {
        delete bift.load();
    }
}

bool Tables::is_reachable(TargetId target) const {
    return selector().select(target, 0).path != nullptr;
}

bool Tables::takes_bier(TargetId target) const {
    const Path* path = selector().select(target, 0).path;
    return path != nullptr && path->encapsulation() != Encapsulation::srv6;
}

unsigned Tables::mtu_of(TargetId target) const {
    return std::max(mtu_of_target(target, selector()), 0);
}

void Tables::publish_bift(std::uint8_t sub_domain, BiftSpec spec) {
    if (const Bift* old = bifts_[sub_domain].exchange(new Bift(std::move(spec)))) {
        reclaimer.defer([old] { delete old; });
    }
}

}  // namespace braid::tables
