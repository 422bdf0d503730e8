#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstring>
#include <span>

#include <rte_mbuf_core.h>

#include "dataplane/net/ethernet.hpp"
#include "dataplane/stages/drop.hpp"
#include "dataplane/stages/tap.hpp"
#include "dataplane/tables/counter.hpp"
#include "dataplane/tables/neighbor.hpp"

namespace braid::stages {

using PortMask = std::uint32_t;
static_assert(tables::kMaxPorts <= 32);

// One worker's way out of a port.
struct EgressPort {
    std::uint16_t device = 0;
    std::uint16_t queue = 0;
    // Set where workers outnumber the port's queues. Whoever finds it taken keeps its packets for
    // the next round; nobody waits.
    std::atomic_flag* queue_in_use = nullptr;
    const std::atomic<bool>* is_open = nullptr;  // the link monitor writes
    net::Mac mac{};
    bool takes_chains = false;
};

// The last stage. What a port cannot take at once waits in a backlog of that port's own, so a full
// port costs the others nothing.
//
// Exits: the port; port-down, tx-full.
class Egress {
public:
    using Clock = std::chrono::steady_clock;

    static constexpr unsigned kBacklog = 1024;
    // A port that takes nothing for this long is stuck, and its backlog is dropped.
    static constexpr std::chrono::milliseconds kPatience{500};

    Egress(std::span<const EgressPort> ports, DropCounters& drops);
    ~Egress();

    const EgressPort& port(tables::PortId id) const { return queues_[id].port; }

    void send(tables::PortId id, rte_mbuf* mbuf) {
        Queue& queue = queues_[id];
        if (queue.end == kBacklog) [[unlikely]] {
            return send_when_full(queue, mbuf);
        }
        queue.push(mbuf);
    }

    // The first `count` of `mbufs`, which hold `bytes`.
    template <std::size_t kSize>
    void send_first(std::size_t count, tables::PortId id, const std::array<rte_mbuf*, kSize>& mbufs,
                    std::uint64_t bytes) {
        Queue& queue = queues_[id];
        if (queue.end + kSize > kBacklog) [[unlikely]] {
            std::for_each_n(mbufs.begin(), count, [&](rte_mbuf* mbuf) { send(id, mbuf); });
            return;
        }
        constexpr std::size_t kStep = 8;  // a cache line
        static_assert(kSize % kStep == 0);
        rte_mbuf** end = &queue.backlog[queue.end];
        for (std::size_t i = 0; i < count; i += kStep) {
            std::memcpy(end + i, &mbufs[i], kStep * sizeof(void*));
        }
        queue.end += count;
        queue.bytes += bytes;
    }

    // What is sent from now to the next flush() goes ahead of the backlogs, and pushes the oldest
    // out of a full one. So congestion is not taken for a failure.
    void overtake();
    [[gnu::noinline]] void flush();

    // As of the last flush().
    bool has_backlog() const { return backlogged_ != 0; }
    // Whether one of `ports` has a backlog, and has taken packets within `patience`.
    bool is_draining(PortMask ports, Clock::duration patience) const;

    // Null for none. The worker may use the old one until its next quiescent state.
    void set_tap(tables::PortId id, Tap* tap) {
        queues_[id].tap.store(tap, std::memory_order_release);
    }
    Tap* tap(tables::PortId id) const { return queues_[id].tap.load(std::memory_order_acquire); }

    // For any thread.
    tables::Traffic sent(tables::PortId id) const { return queues_[id].sent.read(); }
    std::uint64_t queued() const { return queued_.load(std::memory_order_relaxed); }

private:
    struct Queue {
        std::size_t begin = 0;
        std::size_t end = 0;
        std::uint64_t bytes = 0;    // in the backlog
        std::size_t overtaken = 0;  // packets from `begin`
        EgressPort port;
        std::atomic<Tap*> tap{nullptr};  // the control thread writes
        tables::TrafficCounter sent;
        Clock::time_point stalled_since{};  // zero while the port keeps up
        std::array<rte_mbuf*, kBacklog> backlog;

        void push(rte_mbuf* mbuf) {
            bytes += mbuf->pkt_len;
            backlog[end++] = mbuf;
        }
    };

    [[gnu::noinline]] void send_when_full(Queue& queue, rte_mbuf* mbuf);
    void flush(Queue& queue);
    static void transmit(Queue& queue);
    void discard(Queue& queue, Drop cause);

    DropCounters& drops_;
    unsigned port_count_;
    PortMask backlogged_ = 0;
    std::atomic<std::uint64_t> queued_{0};
    std::array<Queue, tables::kMaxPorts> queues_;
};

}  // namespace braid::stages
