#include "dataplane/stages/egress.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include <rte_ethdev.h>

namespace braid::stages {
namespace {

constexpr std::size_t kTransmitBurst = 128;

std::uint64_t bytes_in(std::span<rte_mbuf*> mbufs) {
    std::uint64_t bytes = 0;
    for (const rte_mbuf* mbuf : mbufs) {
        bytes += mbuf->pkt_len;
    }
    return bytes;
}

}  // namespace

Egress::Egress(std::span<const EgressPort> ports, DropCounters& drops)
    : drops_(drops), port_count_(ports.size()) {
    for (unsigned id = 0; id < port_count_; ++id) {
        queues_[id].port = ports[id];
    }
}

Egress::~Egress() {
    for (Queue& queue : queues_) {
        discard(queue, Drop::port_down);
    }
}

void Egress::overtake() {
    for (unsigned id = 0; id < port_count_; ++id) {
        queues_[id].overtaken = queues_[id].end - queues_[id].begin;
    }
}

void Egress::flush() {
    std::uint64_t queued = 0;
    backlogged_ = 0;
    for (unsigned id = 0; id < port_count_; ++id) {
        if (Queue& queue = queues_[id]; queue.end != 0) {
            flush(queue);
            queued += queue.end - queue.begin;
            backlogged_ |= PortMask{queue.end != 0} << id;
        }
    }
    queued_.store(queued, std::memory_order_relaxed);
}

bool Egress::is_draining(PortMask ports, Clock::duration patience) const {
    for (ports &= backlogged_; ports != 0; ports &= ports - 1) {
        if (Clock::now() - queues_[std::countr_zero(ports)].stalled_since < patience) {
            return true;
        }
    }
    return false;
}

void Egress::send_when_full(Queue& queue, rte_mbuf* mbuf) {
    if (queue.overtaken == 0) {
        flush(queue);
    } else if (queue.begin == 0) {
        drops_.count(Drop::tx_full);
        queue.bytes -= queue.backlog[queue.begin]->pkt_len;
        rte_pktmbuf_free(queue.backlog[queue.begin++]);
        --queue.overtaken;
    }
    if (queue.begin != 0) {
        std::shift_left(queue.backlog.begin(), queue.backlog.begin() + queue.end, queue.begin);
        queue.end -= std::exchange(queue.begin, 0);
    }
    if (queue.end < kBacklog) {
        queue.push(mbuf);
    } else {
        drops_.count(Drop::tx_full);
        rte_pktmbuf_free(mbuf);
    }
}

void Egress::flush(Queue& queue) {
    if (queue.overtaken != 0) [[unlikely]] {
        rte_mbuf** first = &queue.backlog[queue.begin];
        std::rotate(first, first + std::exchange(queue.overtaken, 0),
                    queue.backlog.data() + queue.end);
    }
    if (!queue.port.is_open->load(std::memory_order_acquire)) [[unlikely]] {
        queue.stalled_since = {};
        return discard(queue, Drop::port_down);
    }
    const std::size_t begin = queue.begin;
    std::atomic_flag* in_use = queue.port.queue_in_use;
    if (in_use == nullptr) {
        transmit(queue);
    } else if (!in_use->test_and_set(std::memory_order_acquire)) {
        transmit(queue);
        in_use->clear(std::memory_order_release);
    }

    if (queue.begin == queue.end) [[likely]] {
        queue.begin = queue.end = 0;
        queue.stalled_since = {};
    } else if (queue.begin != begin || queue.stalled_since == Clock::time_point{}) {
        queue.stalled_since = Clock::now();
    } else if (Clock::now() - queue.stalled_since > kPatience) {
        discard(queue, Drop::tx_full);
    }
}

void Egress::transmit(Queue& queue) {
    while (queue.begin != queue.end) {
        const std::span burst(&queue.backlog[queue.begin],
                              std::min(queue.end - queue.begin, kTransmitBurst));
        // What the port takes cannot be read again.
        std::uint64_t bytes =
            burst.size() == queue.end - queue.begin ? queue.bytes : bytes_in(burst);
        Tap* tap = queue.tap.load(std::memory_order_acquire);
        const unsigned sent = tap != nullptr ? tap->transmit(queue.port, burst)
                                             : rte_eth_tx_burst(queue.port.device, queue.port.queue,
                                                                burst.data(), burst.size());
        bytes -= bytes_in(burst.subspan(sent));
        queue.sent.add(sent, bytes);
        queue.bytes -= bytes;
        queue.begin += sent;
        if (sent < burst.size()) {
            return;
        }
    }
}

void Egress::discard(Queue& queue, Drop cause) {
    drops_.count(cause, queue.end - queue.begin);
    rte_pktmbuf_free_bulk(queue.backlog.data() + queue.begin, queue.end - queue.begin);
    queue.begin = queue.end = queue.bytes = 0;
}

}  // namespace braid::stages
