#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <span>

#include "dataplane/net/byte_order.hpp"
#include "dataplane/net/lane_loads.hpp"
#include "dataplane/tables/memory.hpp"
#include "dataplane/tables/reclaimer.hpp"

namespace braid::tables {

// Longest-prefix match for IPv4 or IPv6: 16 bits at the root, then a byte a level, with each
// prefix expanded into the entries that it covers. Unlike rte_fib it is changed in place under
// readers, and its memory follows use. An address that matches nothing gives 0.
class PrefixTrie {
public:
    using Value = std::uint32_t;
    using Address = std::span<const std::uint8_t>;

    static constexpr Value kValueCount = 1 << 23;

    explicit PrefixTrie(Reclaimer& reclaimer);
    ~PrefixTrie();

    // What a worker keeps in registers for a burst.
    class Reader {
    public:
        Value lookup(const std::uint8_t* address) const {
            Entry entry = entries_[root_index(address)].load(std::memory_order_acquire);
            for (address += 2; is_node(entry); ++address) {
                entry = entries_[node_start(entry) + *address].load(std::memory_order_acquire);
            }
            return entry & (kValueCount - 1);
        }

        // The same for a vector's worth of addresses, a level at a time. An address's first index
        // is its first two bytes; where the entry there goes_on(), the next byte gives the next.
        template <typename Lanes>
        Lanes entries_at(const std::uint32_t* indexes) const {
            return net::look_up<Lanes>(entries_, indexes);
        }
        static auto goes_on(auto entries) { return entries & kNodeFlag; }  // a test
        static auto next_index(auto entries, auto byte) { return (entries & ~kNodeFlag) + byte; }
        static auto value_of(auto entries) { return entries & (kValueCount - 1); }

    private:
        friend PrefixTrie;
        explicit Reader(const std::atomic<std::uint32_t>* entries) : entries_(entries) {}

        const std::atomic<std::uint32_t>* entries_;
    };

    Reader reader() const { return Reader(entries_.data()); }

    // Makes room for that many prefixes in all, which speeds up a long run of inserts.
    void reserve(std::size_t prefixes);
    // The address has no bits set past `length`. Throws std::length_error, having changed nothing.
    void insert(Address address, unsigned length, Value value);
    void erase(Address address, unsigned length);

private:
    // Either the top bit and the index of a node's first entry, or a prefix length and a value.
    using Entry = std::uint32_t;

    struct Key {
        std::array<std::uint8_t, 16> address;
        std::uint8_t length;

        Key(Address bytes, unsigned prefix_length);
        bool operator==(const Key&) const = default;
    };

    struct Prefixes;

    static constexpr Entry kNodeFlag = 1U << 31;
    static constexpr unsigned kRootBits = 16;
    static constexpr unsigned kNodeSize = 256;

    static bool is_node(Entry entry) { return (entry & kNodeFlag) != 0; }
    static std::size_t node_start(Entry entry) { return entry & ~kNodeFlag; }
    static Entry leaf(unsigned length, Value value) { return length * kValueCount + value; }
    static unsigned length_of(Entry leaf) { return leaf / kValueCount; }
    static unsigned root_index(const std::uint8_t* address) {
        return net::header_at<net::Be16>(address).host();
    }

    Entry covering_leaf(const Key& key) const;
    void write(const Key& key, Entry leaf, std::size_t index, unsigned depth);
    void overwrite(std::size_t index, unsigned length, Entry leaf);
    void merge_if_uniform(std::size_t index, unsigned depth);

    Reclaimer& reclaimer_;
    ZeroedArray<std::atomic<Entry>> entries_{kNodeFlag};
    IdPool nodes_{(1 << kRootBits) / kNodeSize, kNodeFlag / kNodeSize, "route table nodes"};
    std::unique_ptr<Prefixes> prefixes_;
};

}  // namespace braid::tables
