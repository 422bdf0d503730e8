#include "dataplane/runtime/dataplane.hpp"

#include <deque>
#include <optional>
#include <stdexcept>
#include <thread>

#include <fmt/format.h>
#include <rte_cycles.h>
#include <rte_lcore.h>
#include <spdlog/spdlog.h>

#include "dataplane/runtime/capture_taps.hpp"
#include "dataplane/runtime/device_faults.hpp"
#include "dataplane/runtime/dry_run.hpp"
#include "dataplane/runtime/eal.hpp"
#include "dataplane/runtime/link_monitor.hpp"
#include "dataplane/runtime/resource_plan.hpp"
#include "dataplane/runtime/worker.hpp"

namespace braid::runtime {
namespace {

using net::VectorCode;

VectorCode choose_vector_code(std::optional<VectorCode> asked) {
    if (asked && !net::cpu_supports(*asked)) {
        throw std::runtime_error(
            fmt::format("dataplane.vector-code: this CPU has no {}", net::name_of(*asked)));
    }
    return asked.value_or(net::best_vector_code());
}

Placement::Request placement_request(const Settings& settings,
                                     std::span<const DeviceString> devices) {
    Placement::Request request{.cpus = settings.cpus, .workers = settings.workers};
    for (const DeviceString& device : devices) {
        if (device.driver() == DeviceString::Driver::pci) {
            request.nic_nodes.push_back(device.numa_node());
        }
    }
    return request;
}

std::vector<DeviceString> devices_of(const Settings& settings) {
    std::vector<DeviceString> devices;
    for (const PortSettings& port : settings.ports) {
        devices.emplace_back(port.device, port.mtu);
    }
    return devices;
}

// Before the EAL, which would blame no port, and open the others for nothing.
void check_devices(const Settings& settings, bool has_huge_pages) {
    for (const PortSettings& port : settings.ports) {
        if (const auto obstacle = find_obstacle({port.device, port.mtu}, has_huge_pages)) {
            throw std::runtime_error(fmt::format("port {:?}: cannot open device {:?}: {}",
                                                 port.name, port.device, *obstacle));
        }
    }
}

std::vector<std::uint16_t> vlans_of(const Settings& settings, tables::PortId port) {
    std::vector<std::uint16_t> vlans;
    for (const tables::Interface& interface : settings.interfaces) {
        if (interface.port == port && interface.vlan != 0) {
            vlans.push_back(interface.vlan);
        }
    }
    return vlans;
}

}  // namespace

// In the order of construction; each part needs those above it to outlive it.
class Dataplane::Parts {
public:
    Parts(const Settings& settings, std::function<void()> on_liveness_change);
    ~Parts();

    const VectorCode vector_code;
    const std::vector<DeviceString> devices;
    const Placement placement;
    std::optional<tables::Tables> tables;
    std::deque<host::Channel> channels;  // by Lane
    std::optional<NeighborBoard> neighbors;
    std::deque<BufferPool> pools;
    std::deque<Port> ports;
    std::deque<Worker> workers;
    std::shared_ptr<CaptureTaps> taps;
    std::optional<DryRun> dry_run;
    std::optional<LinkMonitor> monitor;
    std::vector<std::jthread> threads;

private:
    void add_worker(const Settings& settings, const QueueOwners& owners, unsigned index);
    void start_port(tables::PortId id, std::span<const unsigned> owners);
    void add_neighbors(const Settings& settings, std::function<void()> on_liveness_change);
};

Dataplane::Parts::Parts(const Settings& settings, std::function<void()> on_liveness_change)
    : vector_code(choose_vector_code(settings.vector_code)),
      devices(devices_of(settings)),
      placement(placement_request(settings, devices)) {
    const unsigned worker_count = placement.workers().size();
    const unsigned buffer_megabytes = estimate_buffer_megabytes(settings, worker_count);
    check_devices(settings, has_huge_pages_for(buffer_megabytes));
    // The EAL's own threads inherit this.
    placement.bind_this_thread(placement.control());
    start_eal(devices, placement.control(), buffer_megabytes);
    tables.emplace(worker_count);
    for (const host::Lane lane : {host::Lane::control, host::Lane::liveness}) {
        channels.emplace_back(lane, worker_count);
    }

    for (const PortSettings& port : settings.ports) {
        ports.emplace_back(port, vlans_of(settings, ports.size()), worker_count,
                           settings.replicates);
    }
    const QueueOwners owners = assign_rx_queues(ports, placement.workers());
    for (unsigned index = 0; index < worker_count; ++index) {
        placement.run_on(placement.workers()[index], [&] { add_worker(settings, owners, index); });
    }
    for (std::size_t id = 0; id < ports.size(); ++id) {
        start_port(id, owners[id]);
    }
    std::vector<stages::Egress*> exits;
    for (Worker& worker : workers) {
        exits.push_back(&worker.egress());
    }
    taps = std::make_shared<CaptureTaps>(std::move(exits), tables->reclaimer);

    add_neighbors(settings, std::move(on_liveness_change));
    monitor.emplace(ports, tables->reclaimer, *neighbors, settings);
}

void Dataplane::Parts::add_neighbors(const Settings& settings,
                                     std::function<void()> on_liveness_change) {
    using Witness = NeighborBoard::Witness;
    using Verdict = NeighborBoard::Verdict;
    for (tables::Interface interface : settings.interfaces) {
        interface.mtu = std::min(interface.mtu, ports[interface.port].mtu());
        tables->interfaces.add(interface);
    }
    std::vector<net::Mac> macs;
    std::ranges::transform(ports, std::back_inserter(macs), &Port::mac);
    neighbors.emplace(*tables, std::move(macs), settings.hold_time, std::move(on_liveness_change));
    for (const NeighborSettings& neighbor : settings.neighbors) {
        const tables::NeighborId id = neighbors->add(neighbor.interface).value();
        neighbors->set_mac(id, neighbor.mac);
        neighbors->testify(id, Witness::probe, neighbor.has_probe ? Verdict::bad : Verdict::good);
        neighbors->testify(id, Witness::resolution,
                           neighbor.mac ? Verdict::good : Verdict::unknown);
    }
}

Dataplane::Parts::~Parts() {
    for (Worker& worker : workers) {
        worker.stop();
    }
}

void Dataplane::Parts::add_worker(const Settings& settings, const QueueOwners& owners,
                                  unsigned index) {
    pools.emplace_back(index,
                       pool_shape(settings, ports, owners, index, placement.workers()[index]));
    std::vector<stages::EgressPort> egress;
    for (Port& port : ports) {
        egress.push_back(port.egress_for(index));
    }
    const stages::Context::Settings context{.worker = index,
                                            .hash_seed = settings.hash_seed,
                                            .vector_code = vector_code,
                                            .pool = pools.back().get(),
                                            .rates = settings.control_rates,
                                            .channels = {&channels[0], &channels[1]}};
    workers.emplace_back(*tables, context, egress, !settings.poll);
    if (index == 0) {
        dry_run.emplace(*tables, context, std::move(egress));
    }
}

void Dataplane::Parts::start_port(tables::PortId id, std::span<const unsigned> owners) {
    std::vector<rte_mempool*> rx_pools;
    for (const unsigned owner : owners) {
        workers[owner].add_rx_queue(id, ports[id], rx_pools.size());
        rx_pools.push_back(pools[owner].get());
    }
    ports[id].start(rx_pools);
}

Dataplane::Dataplane(const Settings& settings, std::function<void()> on_liveness_change)
    : parts_(std::make_unique<Parts>(settings, std::move(on_liveness_change))) {}

Dataplane::~Dataplane() = default;

tables::Tables& Dataplane::tables() {
    return *parts_->tables;
}

NeighborBoard& Dataplane::neighbors() {
    return *parts_->neighbors;
}

const NeighborBoard& Dataplane::neighbors() const {
    return *parts_->neighbors;
}

host::Channel& Dataplane::channel(host::Lane lane) {
    return parts_->channels[static_cast<std::size_t>(lane)];
}

void Dataplane::start() {
    for (unsigned index = 0; index < parts_->workers.size(); ++index) {
        const Cpu& cpu = parts_->placement.workers()[index];
        // A thread starts with its creator's affinity.
        parts_->placement.run_on(cpu, [&] {
            parts_->threads.emplace_back([index, &worker = parts_->workers[index]] {
                pthread_setname_np(pthread_self(), fmt::format("worker-{}", index).c_str());
                rte_thread_register();  // for an lcore ID, and with it the pool's cache
                worker.run();
                rte_thread_unregister();
            });
        });
        spdlog::info("worker {} runs on CPU {} with {} code", index, cpu.id,
                     net::name_of(parts_->vector_code));
    }
}

void Dataplane::set_enabled(tables::PortId port, bool enabled) {
    parts_->monitor->set_enabled(port, enabled);
}

Journey Dataplane::dry_run(tables::PortId port, std::span<const std::uint8_t> frame) {
    return parts_->dry_run->follow(port, frame_filter_of(parts_->ports[port]), frame);
}

std::unique_ptr<PortCapture> Dataplane::capture(const CaptureSettings& settings) {
    return std::make_unique<PortCapture>(parts_->taps, settings);
}

bool Dataplane::is_up(tables::PortId id) const {
    const LinkMonitor::State state = parts_->monitor->state(id);
    return state.enabled && state.link;
}

PortStatus Dataplane::port_status(tables::PortId id) const {
    const Port& port = parts_->ports[id];
    const LinkMonitor::State state = parts_->monitor->state(id);
    PortStatus status{.mac = port.mac(),
                      .mtu = port.mtu(),
                      .enabled = state.enabled,
                      .link = state.link,
                      .has_far_end = port.device().has_far_end(),
                      .rx_queues = port.rx_queues(),
                      .tx_queues = port.tx_queues(),
                      .rx_missed = port.rx_missed()};
    for (const Worker& worker : parts_->workers) {
        status.received += worker.received(id);
        status.sent += worker.context().egress.sent(id);
    }
    return status;
}

std::vector<WorkerStatus> Dataplane::worker_status() const {
    std::vector<WorkerStatus> all;
    for (unsigned index = 0; index < parts_->workers.size(); ++index) {
        const Worker& worker = parts_->workers[index];
        const stages::Context& context = worker.context();
        const Cpu& cpu = parts_->placement.workers()[index];
        WorkerStatus& status = all.emplace_back(WorkerStatus{cpu.id, cpu.numa_node});
        for (std::size_t port = 0; port < parts_->ports.size(); ++port) {
            status.received += worker.received(port).packets;
        }
        status.from_control = context.from_control.read();
        // Read second, so that it covers every packet counted as received.
        for (std::size_t port = 0; port < parts_->ports.size(); ++port) {
            status.sent += context.egress.sent(port).packets;
        }
        status.copies = context.copies.read();
        status.to_control = context.to_control.read();
        for (std::size_t kind = 0; kind < host::kKindCount; ++kind) {
            status.punted[kind] = context.punter.passed(kind);
            for (tables::PortId port = 0; port <= stages::Context::kHostStack; ++port) {
                status.limited[kind] += context.punter.limited(port, static_cast<host::Kind>(kind));
            }
        }
        for (tables::PortId port = 0; port < tables::kMaxPorts; ++port) {
            status.resolution_limited[port] = context.punter.limited(port, host::Kind::arp) +
                                              context.punter.limited(port, host::Kind::nd);
        }
        status.queued = context.egress.queued();
        for (std::size_t cause = 0; cause < stages::kDropNames.size(); ++cause) {
            status.drops.emplace_back(stages::kDropNames[cause], context.drops.read(cause));
        }
        status.buffers = parts_->pools[index].size();
        status.buffers_in_use = parts_->pools[index].in_use();
        status.busy_seconds = static_cast<double>(worker.busy_cycles()) / rte_get_tsc_hz();
    }
    return all;
}

std::vector<std::uint64_t> Dataplane::worker_rounds() const {
    std::vector<std::uint64_t> rounds(parts_->workers.size());
    std::ranges::transform(parts_->workers, rounds.begin(), &Worker::rounds);
    return rounds;
}

net::VectorCode Dataplane::vector_code() const {
    return parts_->vector_code;
}

}  // namespace braid::runtime
