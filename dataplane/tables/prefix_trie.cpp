#include "dataplane/tables/prefix_trie.hpp"

#include <algorithm>
#include <stdexcept>

#include <boost/container_hash/hash.hpp>
#include <boost/unordered/unordered_flat_map.hpp>

namespace braid::tables {

PrefixTrie::Key::Key(Address bytes, unsigned prefix_length) : address{}, length(prefix_length) {
    for (unsigned i = 0; i * 8 < prefix_length; ++i) {
        address[i] = bytes[i] & 0xff00 >> std::min(prefix_length - i * 8, 8U);
    }
}

// What was inserted, since the entries alone cannot tell what an erased prefix had hidden.
struct PrefixTrie::Prefixes {
    struct Hash {
        std::size_t operator()(const Key& key) const noexcept {
            return boost::hash_range(key.address.begin(), key.address.end()) + key.length;
        }
    };

    boost::unordered_flat_map<Key, Value, Hash> values;
};

PrefixTrie::PrefixTrie(Reclaimer& reclaimer)
    : reclaimer_(reclaimer), prefixes_(std::make_unique<Prefixes>()) {}

PrefixTrie::~PrefixTrie() = default;

void PrefixTrie::reserve(std::size_t prefixes) {
    prefixes_->values.reserve(prefixes);
}

void PrefixTrie::insert(Address address, unsigned length, Value value) {
    if (nodes_.available() < address.size()) {
        throw std::length_error("the route table has reached its limit of 8 GB");
    }
    const Key key(address, length);
    prefixes_->values[key] = value;
    write(key, leaf(length, value), root_index(key.address.data()), kRootBits);
}

void PrefixTrie::erase(Address address, unsigned length) {
    const Key key(address, length);
    if (prefixes_->values.erase(key) != 0) {
        write(key, covering_leaf(key), root_index(key.address.data()), kRootBits);
    }
}

PrefixTrie::Entry PrefixTrie::covering_leaf(const Key& key) const {
    for (unsigned length = key.length; length-- > 0;) {
        if (const auto found = prefixes_->values.find(Key(key.address, length));
            found != prefixes_->values.end()) {
            return leaf(length, found->second);
        }
    }
    return leaf(0, 0);
}

// `index` is the entry that the first `depth` bits of the key lead to.
void PrefixTrie::write(const Key& key, Entry leaf, std::size_t index, unsigned depth) {
    if (key.length <= depth) {
        for (std::size_t i = 0; i < std::size_t{1} << (depth - key.length); ++i) {
            overwrite(index + i, key.length, leaf);
        }
        return;
    }
    Entry entry = entries_[index].load(std::memory_order_relaxed);
    if (!is_node(entry)) {
        const std::size_t start = std::size_t{nodes_.take()} * kNodeSize;
        for (std::size_t i = start; i < start + kNodeSize; ++i) {
            entries_[i].store(entry, std::memory_order_relaxed);
        }
        entry = kNodeFlag | start;
        entries_[index].store(entry, std::memory_order_release);
    }
    write(key, leaf, node_start(entry) + key.address[depth / 8], depth + 8);
    if (length_of(leaf) <= depth) {
        merge_if_uniform(index, depth);
    }
}

// Replaces whatever, at or below `index`, came from a prefix no longer than `length`.
void PrefixTrie::overwrite(std::size_t index, unsigned length, Entry leaf) {
    const Entry entry = entries_[index].load(std::memory_order_relaxed);
    if (is_node(entry)) {
        for (unsigned i = 0; i < kNodeSize; ++i) {
            overwrite(node_start(entry) + i, length, leaf);
        }
    } else if (length_of(entry) <= length) {
        entries_[index].store(leaf, std::memory_order_release);
    }
}

// Frees the node below `index` if no prefix longer than `depth` is left in it.
void PrefixTrie::merge_if_uniform(std::size_t index, unsigned depth) {
    const std::size_t start = node_start(entries_[index].load(std::memory_order_relaxed));
    const auto is_inherited = [depth](Entry entry) {
        return !is_node(entry) && length_of(entry) <= depth;
    };
    if (std::all_of(&entries_[start], &entries_[start] + kNodeSize, is_inherited)) {
        entries_[index].store(entries_[start], std::memory_order_release);
        reclaimer_.defer([this, start] { nodes_.give_back(start / kNodeSize); });
    }
}

}  // namespace braid::tables
