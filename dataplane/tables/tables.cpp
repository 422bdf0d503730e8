#include "dataplane/tables/tables.hpp"

#include "dataplane/tables/selection.hpp"

namespace braid::tables {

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
    const PathSet* set = targets.reader().find(target);
    return set != nullptr && fail_over(*set, 0, neighbors.data()).path != nullptr;
}

void Tables::publish_bift(std::uint8_t sub_domain, BiftSpec spec) {
    if (const Bift* old = bifts_[sub_domain].exchange(new Bift(std::move(spec)))) {
        reclaimer.defer([old] { delete old; });
    }
}

}  // namespace braid::tables
