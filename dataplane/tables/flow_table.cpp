#include "dataplane/tables/flow_table.hpp"

#include <array>
#include <cstring>
#include <stdexcept>
#include <string>

#include <rte_hash.h>

#include "dataplane/tables/lock_free_hash.hpp"

namespace braid::tables {

FlowTable::FlowTable(Reclaimer& reclaimer)
    : reclaimer_(reclaimer),
      positions_(create_lock_free_hash("flows", this, kCapacity, sizeof(FlowKey))) {}

FlowTable::~FlowTable() {
    for (unsigned position = 0; position < kCapacity; ++position) {
        delete at(position);
    }
    rte_hash_free(positions_);
}

void FlowTable::find(std::span<const FlowKey> keys, const Imposition** results) const {
    std::fill_n(results, keys.size(), nullptr);
    if (source_count_.load(std::memory_order_acquire) != 0) {
        find_missing(keys, results);
    }
    if (any_source_count_.load(std::memory_order_acquire) != 0) {
        std::array<FlowKey, kMaxLookups> groups;
        for (std::size_t i = 0; i < keys.size(); ++i) {
            groups[i].group = keys[i].group;
        }
        find_missing(std::span(groups).first(keys.size()), results);
    }
}

// A stream's packets tend to come together, so a run of one key is looked up once.
void FlowTable::find_missing(std::span<const FlowKey> keys, const Imposition** results) const {
    static_assert(kMaxLookups <= RTE_HASH_LOOKUP_BULK_MAX);
    std::array<const void*, kMaxLookups> runs;
    std::array<std::uint8_t, kMaxLookups> run_of;
    unsigned count = 0;
    for (std::size_t i = 0; i < keys.size(); ++i) {
        if (results[i] == nullptr &&
            (count == 0 || std::memcmp(runs[count - 1], &keys[i], sizeof(FlowKey)) != 0)) {
            runs[count++] = &keys[i];
        }
        run_of[i] = count - 1;
    }
    if (count == 0) {
        return;
    }
    std::array<std::int32_t, kMaxLookups> positions;
    rte_hash_lookup_bulk(positions_, runs.data(), count, positions.data());
    for (std::size_t i = 0; i < keys.size(); ++i) {
        if (results[i] == nullptr) {
            results[i] = at(positions[run_of[i]]);
        }
    }
}

void FlowTable::publish(const FlowKey& key, std::unique_ptr<const Imposition> imposition) {
    std::int32_t position = rte_hash_lookup(positions_, &key);
    if (position < 0) {
        position =
            source_count_ + any_source_count_ < kMaxFlows ? rte_hash_add_key(positions_, &key) : -1;
        if (position < 0) {
            throw std::length_error("the limit of " + std::to_string(kMaxFlows) +
                                    " multicast flows has been reached");
        }
        ++count_of(key);
    }
    if (const Imposition* old = impositions_[position].exchange(imposition.release())) {
        reclaimer_.defer([old] { delete old; });
    }
}

void FlowTable::erase(const FlowKey& key) {
    const std::int32_t position = rte_hash_del_key(positions_, &key);
    if (position >= 0) {
        --count_of(key);
        reclaimer_.defer([this, position] {
            delete impositions_[position].exchange(nullptr);
            rte_hash_free_key_with_position(positions_, position);
        });
    }
}

}  // namespace braid::tables
