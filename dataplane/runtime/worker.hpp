#pragma once

#include <atomic>
#include <chrono>
#include <span>
#include <vector>

#include "dataplane/runtime/port.hpp"
#include "dataplane/stages/stages.hpp"

namespace braid::runtime {

stages::FrameFilter frame_filter_of(const Port& port);

// One poll-mode thread's loop: it takes bursts from its own receive queues through the stages.
class Worker {
public:
    Worker(const tables::Tables& tables, const stages::Context::Settings& settings,
           std::span<const stages::EgressPort> ports, bool may_sleep);

    void add_rx_queue(tables::PortId id, Port& port, std::uint16_t queue);

    // Returns after stop().
    void run();
    void stop() { is_stopping_.store(true, std::memory_order_relaxed); }

    // For the control thread, which sets its taps.
    stages::Egress& egress() { return context_.egress; }

    // For any thread.
    tables::Traffic received(tables::PortId port) const { return received_[port].read(); }
    std::uint64_t rounds() const { return rounds_.read(); }
    // Spent in rounds that found packets, in ticks of the time-stamp counter.
    std::uint64_t busy_cycles() const { return busy_cycles_.read(); }
    const stages::Context& context() const { return context_; }

private:
    struct RxQueue {
        std::uint16_t device;
        std::uint16_t queue;
        tables::PortId port;
        const std::atomic<Reception>* reception;
        stages::FrameFilter filter;
        // Backpressure: it is left unread while one of these ports drains its backlog.
        stages::PortMask waits_for;
        std::chrono::milliseconds patience;
    };

    unsigned poll(const RxQueue& rx);
    unsigned poll(host::Channel& channel);
    void sleep(std::chrono::microseconds duration);

    stages::Context context_;
    unsigned index_;
    bool may_sleep_;
    std::vector<RxQueue> rx_queues_;
    std::vector<host::Channel*> channels_;  // the first worker sends for the host stack
    std::array<tables::TrafficCounter, tables::kMaxPorts> received_;
    std::atomic<bool> is_stopping_{false};  // the control thread writes
    tables::Counter rounds_;
    tables::Counter busy_cycles_;
};

}  // namespace braid::runtime
