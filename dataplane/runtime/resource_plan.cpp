#include "dataplane/runtime/resource_plan.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <tuple>

#include <fmt/core.h>
#include <rte_mbuf.h>
#include <spdlog/spdlog.h>

#include "dataplane/stages/slots.hpp"

namespace braid::runtime {
namespace {

// For the pool's cache, which may swell to twice its size, and for what is in the stages.
constexpr unsigned kWorkingBuffers = 4 * BufferPool::kCacheSize;
// A header, a reference to a shared payload, and the payload.
constexpr unsigned kBuffersInAChain = 3;

bool any_maps_buffers(const Settings& settings) {
    return std::ranges::any_of(settings.ports, [](const PortSettings& port) {
        return DeviceString(port.device, port.mtu).maps_buffers();
    });
}

// A frame may arrive longer than any MTU and still fit one once its labels or its BIER header, of
// up to 524 bytes, have come off.
unsigned data_room(const Settings& settings) {
    constexpr unsigned kSlack = 768;
    unsigned room = RTE_MBUF_DEFAULT_DATAROOM;
    for (const PortSettings& port : settings.ports) {
        room = std::max(
            {room, port.mtu + kSlack, DeviceString(port.device, port.mtu).number("framesz", 0)});
    }
    // ixgbe rounds a buffer down to whole kilobytes, and would scatter a frame that then overflows.
    const unsigned unit = any_maps_buffers(settings) ? 1024 : RTE_CACHE_LINE_SIZE;
    return RTE_ALIGN_CEIL(std::min(room, 32768U), unit);
}

}  // namespace

QueueOwners assign_rx_queues(const std::deque<Port>& ports, std::span<const Cpu> workers) {
    std::vector<unsigned> candidates(workers.size());
    std::iota(candidates.begin(), candidates.end(), 0);
    std::vector<unsigned> load(workers.size());
    QueueOwners owners;
    for (const Port& port : ports) {
        std::vector<unsigned>& of_port = owners.emplace_back();
        const int node = port.device().numa_node();
        while (of_port.size() < port.rx_queues()) {
            const unsigned worker = std::ranges::min(candidates, {}, [&](unsigned candidate) {
                return std::tuple(node >= 0 && workers[candidate].numa_node != node,
                                  std::ranges::count(of_port, candidate), load[candidate]);
            });
            of_port.push_back(worker);
            load[worker] += port.device().is_only_a_sink() ? 0 : 1;
        }
    }
    return owners;
}

unsigned estimate_buffer_megabytes(const Settings& settings, unsigned worker_count) {
    if (!any_maps_buffers(settings)) {
        return 0;
    }
    std::uint64_t buffers = std::uint64_t{worker_count} * (kWorkingBuffers + settings.buffers);
    for (const PortSettings& port : settings.ports) {
        buffers += std::max(worker_count, port.queues) *
                   (stages::Egress::kBacklog * kBuffersInAChain + 2 * Port::kBuffersInARing);
    }
    constexpr unsigned kPage = 4096;  // at worst, no two buffers share one
    return buffers * RTE_ALIGN_CEIL(data_room(settings) + 512, kPage) >> 20;
}

BufferPool::Shape pool_shape(const Settings& settings, const std::deque<Port>& ports,
                             const QueueOwners& owners, unsigned worker, const Cpu& cpu) {
    unsigned in_devices = 0;
    unsigned backlogs = 0;
    for (std::size_t port = 0; port < ports.size(); ++port) {
        in_devices += ports[port].buffers_for_tx_queue();
        backlogs += stages::Egress::kBacklog * (ports[port].takes_chains() ? kBuffersInAChain : 1);
        for (unsigned queue = 0; queue < owners[port].size(); ++queue) {
            in_devices +=
                owners[port][queue] == worker ? ports[port].buffers_for_rx_queue(queue) : 0;
        }
    }
    if (const unsigned least = in_devices + stages::kBurst;
        settings.buffers != 0 && settings.buffers < least) {
        throw std::runtime_error(
            fmt::format("dataplane.buffers: {} is too few; these ports need at least {}",
                        settings.buffers, least));
    }
    if (settings.buffers != 0 && settings.buffers < in_devices + backlogs) {
        spdlog::warn("dataplane.buffers: with fewer than {}, one full port can starve the others",
                     in_devices + backlogs);
    }
    return {
        .count = settings.buffers != 0 ? settings.buffers : in_devices + backlogs + kWorkingBuffers,
        .data_room = data_room(settings),
        .numa_node = cpu.numa_node,
        .mapped_by_devices = any_maps_buffers(settings)};
}

}  // namespace braid::runtime
