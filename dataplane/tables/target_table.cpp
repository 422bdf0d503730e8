#include "dataplane/tables/target_table.hpp"

namespace braid::tables {

TargetTable::TargetTable(Reclaimer& reclaimer) : reclaimer_(reclaimer) {
    const PathSetSpec nowhere = PathSetSpec::of({});
    PathSet::create_chain({&nowhere, 1}, arena_);
}

void TargetTable::release(TargetId target) {
    // A worker that has just found the target may still want its paths.
    reclaimer_.defer([this, target] {
        PathSet::destroy_chain(exchange(target, nullptr), arena_);
        ids_.give_back(target);
    });
}

void TargetTable::publish(TargetId target, std::span<const PathSetSpec> chain) {
    if (const PathSet* old = exchange(target, PathSet::create_chain(chain, arena_))) {
        reclaimer_.defer([this, old] { PathSet::destroy_chain(old, arena_); });
    }
}

const PathSet* TargetTable::exchange(TargetId target, const PathSet* set) {
    std::uint32_t word = kNowhere;
    if (set != nullptr) {
        word = (reinterpret_cast<const std::byte*>(set) - arena_.base()) | (set->primaries() != 1);
    }
    const std::uint32_t old = offset_in(words_[target].exchange(word));
    return old != kNowhere ? &reader().set_at(old) : nullptr;
}

}  // namespace braid::tables
