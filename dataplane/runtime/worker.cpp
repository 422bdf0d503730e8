#include "dataplane/runtime/worker.hpp"

#include <algorithm>
#include <thread>
#include <utility>

#include <rte_cycles.h>
#include <rte_ethdev.h>
#include <rte_rcu_qsbr.h>
#include <sys/prctl.h>

namespace braid::runtime {
namespace {

using namespace std::chrono_literals;

// Naps double in length while nothing arrives, so a busy link never meets a long one.
constexpr unsigned kEmptyRoundsBeforeNap = 32;
constexpr std::chrono::microseconds kShortestNap = 8us;
constexpr std::chrono::microseconds kLongestNap = 1ms;
// Waking is nearly all that an idle router costs, so after a long silence it wakes half as often.
constexpr std::chrono::microseconds kLongSilence = 250ms;

// A link's sender may have traffic for other ports too, so it is not kept waiting for long.
constexpr auto kLinkPatience = 50ms;

}  // namespace

stages::FrameFilter frame_filter_of(const Port& port) {
    return {port.mac(), port.is_promiscuous(), port.max_frame()};
}

Worker::Worker(const tables::Tables& tables, const stages::Context::Settings& settings,
               std::span<const stages::EgressPort> ports, bool may_sleep)
    : context_(tables, settings, ports), index_(settings.worker), may_sleep_(may_sleep) {
    if (index_ == 0) {
        channels_.assign(settings.channels.begin(), settings.channels.end());
    }
}

void Worker::add_rx_queue(tables::PortId id, Port& port, std::uint16_t queue) {
    const bool is_file = port.device().replays_capture();
    // A link never waits for itself, or two routers could wait for each other.
    const stages::PortMask waits_for = is_file ? ~0U : ~(1U << id);
    rx_queues_.push_back({.device = port.id(),
                          .queue = queue,
                          .port = id,
                          .reception = &port.gate().reception,
                          .filter = frame_filter_of(port),
                          .waits_for = port.has_backpressure() ? waits_for : 0,
                          .patience = is_file ? stages::Egress::kPatience : kLinkPatience});
}

void Worker::run() {
    prctl(PR_SET_TIMERSLACK, 1000);  // the default would add 50 microseconds to every nap
    rte_rcu_qsbr* qsbr = context_.tables.reclaimer.qsbr();
    rte_rcu_qsbr_thread_register(qsbr, index_);
    rte_rcu_qsbr_thread_online(qsbr, index_);

    unsigned empty_rounds = 0;
    std::chrono::microseconds nap = kShortestNap;
    std::chrono::microseconds slept{};
    std::uint64_t round_start = rte_rdtsc();
    while (!is_stopping_.load(std::memory_order_relaxed)) {
        unsigned packets = 0;
        for (const RxQueue& rx : rx_queues_) {
            packets += poll(rx);
        }
        for (host::Channel* channel : channels_) {
            if (channel->may_have_injections()) [[unlikely]] {
                packets += poll(*channel);
            }
        }
        if (context_.egress.has_backlog()) {
            context_.egress.flush();
        }
        rte_rcu_qsbr_quiescent(qsbr, index_);
        rounds_.add(1);

        const std::uint64_t began = std::exchange(round_start, rte_rdtsc());
        if (packets != 0) {
            busy_cycles_.add(round_start - began);
            empty_rounds = 0;
            nap = kShortestNap;
            slept = {};
        } else if (may_sleep_ && empty_rounds == kEmptyRoundsBeforeNap) {
            sleep(nap);
            round_start = rte_rdtsc();
            slept += nap;
            nap = std::min(2 * nap, slept < kLongSilence ? kLongestNap : 2 * kLongestNap);
        } else {
            ++empty_rounds;
        }
    }

    rte_rcu_qsbr_thread_offline(qsbr, index_);
    rte_rcu_qsbr_thread_unregister(qsbr, index_);
}

unsigned Worker::poll(const RxQueue& rx) {
    stages::Egress& egress = context_.egress;
    const Reception reception = rx.reception->load(std::memory_order_acquire);
    if (reception == Reception::off ||
        (egress.has_backlog() && egress.is_draining(rx.waits_for, rx.patience))) {
        return 0;
    }
    auto& mbufs = context_.burst.mbufs;
    const std::span burst(mbufs.data(),
                          rte_eth_rx_burst(rx.device, rx.queue, mbufs.data(), mbufs.size()));
    if (burst.empty()) {
        return 0;
    }
    if (stages::Tap* tap = egress.tap(rx.port)) [[unlikely]] {
        tap->receive(burst);
    }

    std::uint64_t bytes = 0;
    if (reception == Reception::on) [[likely]] {
        bytes = stages::run_stages(context_, rx.port, burst.size(), rx.filter);
        egress.flush();
    } else {
        for (rte_mbuf* mbuf : burst) {
            bytes += mbuf->pkt_len;
            context_.drop(mbuf, stages::Drop::port_down);
        }
    }
    // Last, so that whoever sees a packet counted here finds its fate counted too.
    received_[rx.port].add(burst.size(), bytes);
    return burst.size();
}

unsigned Worker::poll(host::Channel& channel) {
    context_.ingress = stages::Context::kHostStack;
    context_.egress.overtake();
    const unsigned packets = stages::host_input(context_, channel);
    stages::finish_burst(context_);
    context_.egress.flush();
    context_.from_control.add(packets);
    return packets;
}

// Offline, so that no grace period waits for a sleeper.
void Worker::sleep(std::chrono::microseconds duration) {
    rte_rcu_qsbr* qsbr = context_.tables.reclaimer.qsbr();
    rte_rcu_qsbr_thread_offline(qsbr, index_);
    std::this_thread::sleep_for(duration);
    rte_rcu_qsbr_thread_online(qsbr, index_);
}

}  // namespace braid::runtime
