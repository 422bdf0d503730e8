#pragma once

#include <atomic>
#include <cstdint>
#include <span>

#include "dataplane/tables/memory.hpp"
#include "dataplane/tables/path_set.hpp"
#include "dataplane/tables/prefix_trie.hpp"
#include "dataplane/tables/reclaimer.hpp"
#include "dataplane/tables/target_id.hpp"

namespace braid::tables {

// Each target's paths. A set is named by its offset in the arena, which fits a vector's lane.
class TargetTable {
public:
    // The set of the targets that have none: one path, without a next hop.
    static constexpr std::uint32_t kNowhere = 0;

    explicit TargetTable(Reclaimer& reclaimer);

    // A target's word, or lanes of them.
    template <typename Word>
    static Word offset_in(Word word) {
        return word & ~1U;
    }
    // A test: whether any flow's primary is not the set's first path.
    template <typename Word>
    static Word has_choice(Word word) {
        return word << 31;
    }

    // What a worker keeps in registers for a burst.
    struct Reader {
        const std::atomic<std::uint32_t>* words;
        const std::byte* arena;

        const PathSet& find(TargetId target) const {
            return set_at(offset_in(words[target].load(std::memory_order_acquire)));
        }
        const PathSet& set_at(std::uint32_t offset) const {
            return *reinterpret_cast<const PathSet*>(arena + offset);
        }
        const Path& path_at(std::uint32_t offset) const {
            return *reinterpret_cast<const Path*>(arena + offset);
        }
    };

    Reader reader() const { return {words_.data(), arena_.base()}; }

    // Whether it pays to prefetch sets. For workers too.
    bool outgrows_cache() const { return arena_.used() > (std::size_t{1} << 20); }

    std::size_t available() const { return ids_.available(); }
    TargetId allocate() { return ids_.take(); }
    // Call it once nothing published names the target.
    void release(TargetId target);
    // Replaces the target's paths with one store. Workers use the first set that has a live path.
    void publish(TargetId target, std::span<const PathSetSpec> chain);

private:
    // Both sets are nullptr for none.
    const PathSet* exchange(TargetId target, const PathSet* set);

    Reclaimer& reclaimer_;
    Arena arena_;
    IdPool ids_{kFirstLocalSid + kMaxLocalSids, PrefixTrie::kValueCount, "forwarding targets",
                IdPool::kQuarantine};
    ZeroedArray<std::atomic<std::uint32_t>> words_{PrefixTrie::kValueCount};
};

}  // namespace braid::tables
