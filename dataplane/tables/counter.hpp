#pragma once

#include <atomic>
#include <cstdint>

namespace braid::tables {

// One worker writes it and any thread reads it, so adding needs no locked instruction.
class Counter {
public:
    void add(std::uint64_t amount) { value_.store(read() + amount, std::memory_order_relaxed); }
    std::uint64_t read() const { return value_.load(std::memory_order_relaxed); }

private:
    std::atomic<std::uint64_t> value_{0};
};

struct Traffic {
    std::uint64_t packets = 0;
    std::uint64_t bytes = 0;

    Traffic& operator+=(const Traffic& more) {
        packets += more.packets;
        bytes += more.bytes;
        return *this;
    }
};

struct TrafficCounter {
    Counter packets;
    Counter bytes;

    void add(std::uint64_t packet_count, std::uint64_t byte_count) {
        packets.add(packet_count);
        bytes.add(byte_count);
    }
    Traffic read() const { return {packets.read(), bytes.read()}; }
};

}  // namespace braid::tables
