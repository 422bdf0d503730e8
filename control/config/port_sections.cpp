#include "control/config/port_sections.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "control/config/scalars.hpp"

namespace braid::config {
namespace {

constexpr unsigned kMaxCpu = 4095;
constexpr unsigned kMinBuffers = 512;
constexpr unsigned kMaxBuffers = 1 << 22;
constexpr unsigned kMinMtu = 68;  // RFC 791
constexpr unsigned kMaxMtu = 16000;

Port read_port(const Mapping& entry, std::size_t position) {
    Port port{.name = fmt::format("port{}", position), .device = to_text(entry.required("device"))};
    entry.read("name", port.name, to_name);
    entry.read("mac", port.mac, to_mac);
    entry.read("mtu", port.mtu, to_number<std::uint16_t, kMinMtu, kMaxMtu>);
    entry.read("enabled", port.enabled, to_bool);
    entry.read("promiscuous", port.promiscuous, to_bool);
    entry.read("backpressure", port.backpressure, to_bool);
    entry.read("queues", port.queues, to_number<unsigned, 1, kMaxWorkers>);
    Unique<model::IpAddress> seen;
    for (const Value& value : entry.list("addresses")) {
        const model::IpAddress address = port.addresses.emplace_back(to_prefix(value)).address;
        if (address.is_multicast() || address.is_unspecified()) {
            value.fail(address.to_string() + " is not a unicast address");
        }
        seen.claim(address, value, "address " + address.to_string());
    }
    return port;
}

// The only port, or the only one whose subnets hold the neighbor's address.
std::optional<PortIndex> obvious_port(const Neighbor& neighbor, const std::vector<Port>& ports) {
    const auto reaches = [&](const Port& port) {
        return ports.size() == 1 || std::ranges::any_of(port.addresses, [&](const auto& subnet) {
                   return neighbor.address && subnet.contains(*neighbor.address);
               });
    };
    if (std::ranges::count_if(ports, reaches) != 1) {
        return std::nullopt;
    }
    return std::ranges::find_if(ports, reaches) - ports.begin();
}

}  // namespace

Dataplane read_dataplane(const Value& section) {
    const Mapping entry(section, {"workers", "cpus", "idle", "revert-after", "hash-seed",
                                  "vector-code", "buffers"});
    Dataplane dataplane;
    entry.read("workers", dataplane.workers, to_number<unsigned, 1, kMaxWorkers>);
    if (const auto cpus = entry.find("cpus")) {
        Unique<unsigned> seen;
        for (const Value& cpu : cpus->list(1, kMaxWorkers)) {
            dataplane.cpus.push_back(to_number<unsigned, 0, kMaxCpu>(cpu));
            seen.claim(dataplane.cpus.back(), cpu, fmt::format("CPU {}", dataplane.cpus.back()));
        }
        if (dataplane.workers != 0 && dataplane.workers != dataplane.cpus.size()) {
            cpus->fail("contradicts `workers`; give one of the two");
        }
        dataplane.workers = 0;
    }
    if (const auto idle = entry.find("idle")) {
        dataplane.poll = to_choice(*idle, {"sleep", "poll"}) == 1;
    }
    if (const auto code = entry.find("vector-code")) {
        dataplane.vector_code = VectorCode(to_choice(*code, {"auto", "sse4", "avx2", "avx512"}));
    }
    entry.read("revert-after", dataplane.revert_after, to_milliseconds);
    entry.read("hash-seed", dataplane.hash_seed, to_number<std::uint32_t>);
    entry.read("buffers", dataplane.buffers, to_number<unsigned, kMinBuffers, kMaxBuffers>);
    return dataplane;
}

std::vector<Port> read_ports(const Value& section, Names& names) {
    std::vector<Port> ports;
    Unique<std::string> devices;
    for (const Value& value : section.list(0, kMaxPorts)) {
        const Mapping entry(value, {"name", "device", "mac", "addresses", "mtu", "enabled",
                                    "promiscuous", "backpressure", "queues"});
        const Port& port = ports.emplace_back(read_port(entry, ports.size()));
        names.declare(port.name, entry.place_of("name"));
        // DPDK knows a device by what stands before its arguments.
        const std::string device = port.device.substr(0, port.device.find(','));
        devices.claim(device, entry.place_of("device"), "device " + quote(device));
    }
    return ports;
}

std::vector<Neighbor> read_neighbors(const Value& section, const std::vector<Port>& ports,
                                     const Names& port_names, Names& names) {
    std::vector<Neighbor> neighbors;
    for (const Value& value : section.list(0, kMaxNeighbors)) {
        const Mapping entry(value, {"name", "port", "address", "mac", "bfd"});
        entry.refuse("bfd", "run BFD");
        Neighbor neighbor;
        entry.read("address", neighbor.address, to_host_address);
        neighbor.name = neighbor.address && !entry.find("name") ? neighbor.address->to_string()
                                                                : to_name(entry.required("name"));
        names.declare(neighbor.name, entry.place_of("name"));
        const auto port = entry.find("port") ? std::nullopt : obvious_port(neighbor, ports);
        neighbor.port = port ? *port : port_names.resolve(entry.required("port"));
        if (!entry.find("mac")) {
            value.fail("this release does not resolve neighbors by ARP or ND; give `mac`");
        }
        neighbor.mac = to_mac(entry.required("mac"));
        neighbors.push_back(std::move(neighbor));
    }
    return neighbors;
}

}  // namespace braid::config
