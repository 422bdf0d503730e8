#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <utility>

#include <rte_mbuf.h>

#include "dataplane/net/byte_order.hpp"
#include "dataplane/tables/bift.hpp"
#include "dataplane/tables/target_table.hpp"

// What stages hand to each other.
namespace braid::stages {

// What is in flight should fit the first-level cache.
inline constexpr unsigned kBurst = 32;

// Vector loads and copies run past a packet's end by less than this, so every buffer keeps it free.
inline constexpr unsigned kOverrun = 64;

// One segment. The mbuf's own offset and lengths are stale until set_frame().
struct Packet {
    rte_mbuf* mbuf;
    std::uint8_t* data;    // the header that is next to be read
    std::uint32_t length;  // from there

    void advance(unsigned bytes) {
        data += bytes;
        length -= bytes;
    }
    unsigned headroom() const { return data - static_cast<std::uint8_t*>(mbuf->buf_addr); }
};

// A packet that lacks only its path's labels and an Ethernet header.
struct RoutedPacket {
    // The type of a payload that can leave only under a label.
    static constexpr net::Be16 kOpaque{0};

    rte_mbuf* mbuf;
    std::uint8_t* data;
    std::uint16_t length;
    net::Be16 ether_type;  // of `data`
    net::Be32 shim;        // the TC, S and TTL of a label pushed straight onto `data`
    std::uint32_t hash;
    tables::TargetId target;
};

struct MulticastPacket : Packet {
    std::uint32_t hash;
};

// Starts with a sound BIER header.
struct BierPacket : Packet {
    const tables::Bift* bift;
    std::uint16_t set;  // an SI or LabelEntry::kMultiSet
    std::uint16_t header_length;
    std::uint8_t outgoing_ttl;  // at 0 it may still be decapsulated
    bool imposed_here;
};

template <typename Item>
class Batch {
public:
    bool empty() const { return count_ == 0; }
    bool full() const { return count_ == kBurst; }
    void push(const Item& item) { items_[count_++] = item; }
    // The items stay valid until the next push.
    std::span<Item> take() { return {items_.data(), std::exchange(count_, 0)}; }

    // For a stage's usual exit: keeps the end of the batch in a register.
    class Appender {
    public:
        explicit Appender(Batch& batch) : batch_(batch), end_(batch.items_.data() + batch.count_) {}
        ~Appender() { batch_.count_ = end_ - batch_.items_.data(); }
        Appender(const Appender&) = delete;
        Appender& operator=(const Appender&) = delete;

        void push(const Item& item) { *end_++ = item; }

    private:
        Batch& batch_;
        Item* end_;
    };

private:
    std::size_t count_ = 0;
    std::array<Item, kBurst> items_;
};

inline void set_frame(rte_mbuf* mbuf, const std::uint8_t* frame, unsigned length) {
    mbuf->data_off = frame - static_cast<const std::uint8_t*>(mbuf->buf_addr);
    mbuf->pkt_len = length;
    mbuf->data_len = length;
}

}  // namespace braid::stages
