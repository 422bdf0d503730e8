#include "dataplane/tables/tables.hpp"

#include "dataplane/net/ip.hpp"
#include "dataplane/tables/selection.hpp"

namespace braid::tables {

Tables::Tables(unsigned worker_count) : counters(worker_count, reclaimer) {
    // RFC 1812 section 5.3.7, RFC 3927 section 7, RFC 4291 section 2.5.
    ipv4_routes.insert(net::Ipv4Address{0}, 8, kMartianAddress);
    ipv4_routes.insert(net::Ipv4Address{127}, 8, kMartianAddress);
    ipv4_routes.insert(net::Ipv4Address{169, 254}, 16, kMartianAddress);
    ipv4_routes.insert(net::Ipv4Address{255, 255, 255, 255}, 32, kMartianAddress);
    ipv6_routes.insert(net::Ipv6Address{}, 127, kMartianAddress);
    ipv6_routes.insert(net::Ipv6Address{0xfe, 0x80}, 10, kMartianAddress);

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
