#include "dataplane/tables/traffic_counters.hpp"

#include <memory>

namespace braid::tables {

// Each of the totals may be of any age, as long as what was counted since fits its part of the
// word.
Traffic WorkerCounters::read(CounterId id) const {
    Traffic total;
    std::uint64_t word = 0;
    do {
        total = totals_[id].read();
        std::atomic_signal_fence(std::memory_order_acquire);  // the word is no older
        word = words_[id].load(std::memory_order_acquire);
    } while (total.packets != totals_[id].packets.read());
    const std::uint64_t since = word - ((total.bytes << kPacketBits) + total.packets);
    return total += {since % (1 << kPacketBits), since >> kPacketBits};
}

void WorkerCounters::clear(CounterId id) const {
    words_[id].store(0, std::memory_order_relaxed);
    std::construct_at(&totals_[id]);
}

void WorkerCounters::update_totals(WorkerCounters counters, CounterId id) {
    const Traffic now = counters.read(id), before = counters.totals_[id].read();
    counters.totals_[id].add(now.packets - before.packets, now.bytes - before.bytes);
}

TrafficCounters::TrafficCounters(unsigned worker_count, Reclaimer& reclaimer)
    : reclaimer_(reclaimer), by_worker_(worker_count) {}

// A fresh one is cleared too, so that no worker has to wait for its page.
CounterId TrafficCounters::allocate() {
    const CounterId id = ids_.take();
    for (unsigned worker = 0; worker < by_worker_.size(); ++worker) {
        of_worker(worker).clear(id);
    }
    return id;
}

void TrafficCounters::release(CounterId id) {
    reclaimer_.defer([this, id] { ids_.give_back(id); });
}

Traffic TrafficCounters::read(CounterId id) const {
    Traffic total;
    for (unsigned worker = 0; worker < by_worker_.size(); ++worker) {
        total += of_worker(worker).read(id);
    }
    return total;
}

}  // namespace braid::tables
