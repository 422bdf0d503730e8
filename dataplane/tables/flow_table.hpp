#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <memory>
#include <span>

#include "dataplane/net/ip.hpp"
#include "dataplane/tables/imposition.hpp"
#include "dataplane/tables/memory.hpp"
#include "dataplane/tables/reclaimer.hpp"

struct rte_hash;

namespace braid::tables {

// IPv4 addresses take the last four bytes. The source of (*,G) is all zeros.
struct FlowKey {
    net::Ipv6Address source{};
    net::Ipv6Address group{};

    FlowKey() = default;
    FlowKey(std::span<const std::uint8_t> source_bytes, std::span<const std::uint8_t> group_bytes) {
        std::ranges::copy_backward(source_bytes, source.end());
        std::ranges::copy_backward(group_bytes, group.end());
    }

    bool is_any_source() const { return source == net::Ipv6Address{}; }
};

// The multicast flows whose trees start here. Needs the EAL.
class FlowTable {
public:
    static constexpr unsigned kMaxFlows = 200'000;
    static constexpr unsigned kMaxLookups = 64;

    explicit FlowTable(Reclaimer& reclaimer);
    ~FlowTable();

    // For each key, (S,G) or else (*,G) or else nullptr.
    void find(std::span<const FlowKey> keys, const Imposition** results) const;

    // Throws std::length_error, having changed nothing.
    void publish(const FlowKey& key, std::unique_ptr<const Imposition> imposition);
    void erase(const FlowKey& key);

private:
    // The room above kMaxFlows is for erased keys that await their grace period.
    static constexpr unsigned kCapacity = (1 << 18) - 1;

    const Imposition* at(std::int32_t position) const {
        return position < 0 ? nullptr : impositions_[position].load(std::memory_order_acquire);
    }

    void find_missing(std::span<const FlowKey> keys, const Imposition** results) const;
    std::atomic<unsigned>& count_of(const FlowKey& key) {
        return key.is_any_source() ? any_source_count_ : source_count_;
    }

    Reclaimer& reclaimer_;
    rte_hash* positions_;
    // Workers skip the search for a kind of flow of which there is none.
    std::atomic<unsigned> source_count_{0};
    std::atomic<unsigned> any_source_count_{0};
    ZeroedArray<std::atomic<const Imposition*>> impositions_{kCapacity};
};

}  // namespace braid::tables
