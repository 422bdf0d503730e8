#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "dataplane/host/doorbell.hpp"
#include "dataplane/host/messages.hpp"
#include "dataplane/tables/memory.hpp"

namespace braid::host {

template <typename Header>
class RecordRing;

// All the queues between the workers and one thread of the host stack.
class Channel {
public:
    Channel(Lane lane, unsigned worker_count);
    ~Channel();

    // For that thread.

    // Readable when there may be something to receive, until receive() has returned nothing.
    int descriptor() const { return doorbell_.descriptor(); }
    // The kinds take turns.
    std::optional<Punted> receive();
    // Returns false if the first worker, which sends them all, is too far behind.
    bool send(const Injection& injection, std::span<const std::uint8_t> packet);

    // For the workers.

    bool punt(unsigned worker, const Exception& exception, std::span<const std::uint8_t> packet);
    // After a burst that has punted. It is a system call only if the thread may be asleep.
    void ring();
    bool may_have_injections() const { return has_injections_.load(std::memory_order_relaxed); }
    // The ring to drain now. A worker that leaves something in it must say so.
    RecordRing<Injection>& take_injections();
    void keep_injections() { has_injections_.store(true, std::memory_order_relaxed); }

private:
    std::optional<Punted> next();

    // By worker, then by kind; null for the kinds of the other lane.
    std::vector<std::unique_ptr<RecordRing<Exception>>> punts_;
    std::unique_ptr<RecordRing<Injection>> injections_;
    Doorbell doorbell_;
    alignas(tables::kCacheLine) std::size_t turn_ = 0;
    std::atomic<bool> has_rung_{false};
    alignas(tables::kCacheLine) std::atomic<bool> has_injections_{false};
};

}  // namespace braid::host
