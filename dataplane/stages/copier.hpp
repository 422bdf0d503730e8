#pragma once

#include <array>
#include <cstdint>

#include <rte_mbuf.h>

#include "dataplane/net/lanes.hpp"
#include "dataplane/stages/packet.hpp"

namespace braid::stages {

// Copies packets into buffers that it takes from the pool in bulk. A copy's mbuf is nullptr when
// the pool is empty. It has `prefix` bytes free between the start of a cache line and its data,
// for the headers that go in front. Prefix and packet together must not exceed the longest frame.
template <typename Lanes>
class Copier {
public:
    explicit Copier(rte_mempool* pool) : pool_(pool) {}
    ~Copier() {
        if (spare_count_ != 0) {
            rte_mempool_put_bulk(pool_, spares_.data(), spare_count_);
        }
    }
    Copier(const Copier&) = delete;
    Copier& operator=(const Copier&) = delete;

    Packet copy(const std::uint8_t* data, unsigned length, unsigned prefix) {
        static_assert(sizeof(Lanes) <= kOverrun);
        rte_mbuf* mbuf = take();
        if (mbuf == nullptr) [[unlikely]] {
            return {};
        }
        // Whole vectors from the line's start, so that no store is split.
        std::uint8_t* to = static_cast<std::uint8_t*>(mbuf->buf_addr) + RTE_PKTMBUF_HEADROOM;
        const unsigned skipped = prefix - prefix % sizeof(net::Lanes4);
        const std::uint8_t* from = data - (prefix - skipped);
        for (unsigned done = 0; done < prefix - skipped + length; done += sizeof(Lanes)) {
            net::store(to + skipped + done, net::load<Lanes>(from + done));
        }
        return {mbuf, to + prefix, length};
    }

    // Copies only the first `private_length` bytes, and chains the rest where it lies. The copy's
    // length is that of its own segment.
    Packet share(const Packet& packet, unsigned private_length, unsigned prefix) {
        rte_mbuf* tail = take();
        const Packet head = tail != nullptr ? copy(packet.data, private_length, prefix) : Packet{};
        if (head.mbuf == nullptr) [[unlikely]] {
            rte_pktmbuf_free(tail);
            return {};
        }
        rte_pktmbuf_attach(tail, packet.mbuf);
        set_frame(tail, packet.data + private_length, packet.length - private_length);
        head.mbuf->next = tail;
        head.mbuf->nb_segs = 2;
        return head;
    }

private:
    static constexpr unsigned kSpares = 32;

    rte_mbuf* take() {
        if (spare_count_ == 0 && !refill()) [[unlikely]] {
            return nullptr;
        }
        // A pool's mbufs are single segments with one reference, and set_frame() does the rest.
        auto* mbuf = static_cast<rte_mbuf*>(spares_[--spare_count_]);
        mbuf->ol_flags = 0;
        return mbuf;
    }

    [[gnu::noinline]] bool refill() {
        spare_count_ = rte_mempool_get_bulk(pool_, spares_.data(), kSpares) == 0 ? kSpares : 0;
        return spare_count_ != 0;
    }

    rte_mempool* pool_;
    std::size_t spare_count_ = 0;
    std::array<void*, kSpares> spares_;
};

}  // namespace braid::stages
