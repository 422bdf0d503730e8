#include "dataplane/tables/traffic_counters.hpp"

#include <memory>

namespace braid::tables {

TrafficCounters::TrafficCounters(unsigned worker_count, Reclaimer& reclaimer)
    : reclaimer_(reclaimer) {
    for (unsigned worker = 0; worker < worker_count; ++worker) {
        by_worker_.emplace_back(kCapacity);
    }
}

void TrafficCounters::release(CounterId id) {
    reclaimer_.defer([this, id] {
        for (const auto& counters : by_worker_) {
            std::construct_at(&counters[id]);
        }
        ids_.give_back(id);
    });
}

Traffic TrafficCounters::read(CounterId id) const {
    Traffic total;
    for (const auto& counters : by_worker_) {
        total += counters[id].read();
    }
    return total;
}

}  // namespace braid::tables
