#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "dataplane/runtime/buffer_pool.hpp"
#include "dataplane/runtime/placement.hpp"
#include "dataplane/runtime/port.hpp"

// Which worker reads which queue, and how many buffers that takes.
namespace braid::runtime {

// By port, then by receive queue.
using QueueOwners = std::vector<std::vector<unsigned>>;

// Spreads each port's queues over the workers, those on its NUMA node first.
QueueOwners assign_rx_queues(const std::deque<Port>& ports, std::span<const Cpu> workers);

// The EAL memory that the pools will need, before any device can be asked.
unsigned estimate_buffer_megabytes(const Settings& settings, unsigned worker_count);

BufferPool::Shape pool_shape(const Settings& settings, const std::deque<Port>& ports,
                             const QueueOwners& owners, unsigned worker, const Cpu& cpu);

}  // namespace braid::runtime
