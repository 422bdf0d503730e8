#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include <boost/unordered/unordered_flat_set.hpp>

namespace braid::router {

// Finds values by a key that is kept elsewhere. It holds only each key's hash, in one array, so it
// is small, and grows without visiting a key.
template <typename Value>
class HashIndex {
public:
    // `has_key(value)` tells the wanted value from others of the same hash.
    template <typename HasKey>
    const Value* find(std::size_t hash, HasKey has_key) const {
        const auto found = entries_.find(Probe<HasKey>{fold(hash), has_key});
        return found != entries_.end() ? &found->value : nullptr;
    }

    void insert(std::size_t hash, Value value) {
        entries_.insert(Entry{fold(hash), std::move(value)});
    }

    template <typename HasKey>
    void erase(std::size_t hash, HasKey has_key) {
        entries_.erase(Probe<HasKey>{fold(hash), has_key});
    }

    void for_each(const auto& visit) const {
        for (const Entry& entry : entries_) {
            visit(entry.value);
        }
    }

private:
    struct Entry {
        std::uint32_t hash;
        Value value;
    };

    template <typename HasKey>
    struct Probe {
        std::uint32_t hash;
        HasKey has_key;
    };

    struct Hash {
        using is_transparent = void;

        std::size_t operator()(const auto& entry) const { return entry.hash; }
    };

    struct Equal {
        using is_transparent = void;

        bool operator()(const Entry& a, const Entry& b) const {
            return a.hash == b.hash && a.value == b.value;
        }
        template <typename HasKey>
        bool operator()(const Probe<HasKey>& probe, const Entry& entry) const {
            return probe.hash == entry.hash && probe.has_key(entry.value);
        }
    };

    static std::uint32_t fold(std::uint64_t hash) { return hash ^ hash >> 32; }

    boost::unordered_flat_set<Entry, Hash, Equal> entries_;
};

}  // namespace braid::router
