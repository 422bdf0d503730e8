#include "dataplane/tables/target_table.hpp"

#include <algorithm>

namespace braid::tables {

TargetTable::~TargetTable() {
    for (TargetId target = 0; target < end_; ++target) {
        PathSet::destroy_chain(sets_[target], arena_);
    }
}

TargetId TargetTable::allocate() {
    const TargetId target = ids_.take();
    end_ = std::max(end_, target + 1);
    return target;
}

void TargetTable::release(TargetId target) {
    // A worker that has just found the target may still want its paths.
    reclaimer_.defer([this, target] {
        PathSet::destroy_chain(sets_[target].exchange(nullptr), arena_);
        ids_.give_back(target);
    });
}

void TargetTable::publish(TargetId target, std::span<const PathSetSpec> chain) {
    if (const PathSet* old = sets_[target].exchange(PathSet::create_chain(chain, arena_))) {
        reclaimer_.defer([this, old] { PathSet::destroy_chain(old, arena_); });
    }
}

}  // namespace braid::tables
