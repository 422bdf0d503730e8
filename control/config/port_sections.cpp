#include "control/config/port_sections.hpp"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "control/config/scalars.hpp"

namespace braid::config {
namespace {

constexpr unsigned kMaxCpu = 4095;
constexpr unsigned kMinBuffers = 512;
constexpr unsigned kMaxBuffers = 1 << 22;
constexpr unsigned kMinMtu = 68;  // RFC 791
constexpr unsigned kMaxVlan = 4094;

Port read_port(const Mapping& entry, std::size_t position) {
    Port port{.name = fmt::format("port{}", position), .device = to_text(entry.required("device"))};
    if (port.device.starts_with("\xe2\x80")) {  // U+2018 and U+201C are in that block
        entry.place_of("device").fail("it starts with a typographic quote; use \" or '");
    }
    entry.read("name", port.name, to_name);
    entry.read("mac", port.mac, to_mac);
    entry.read("mtu", port.mtu, to_number<std::uint16_t, kMinMtu, kMaxMtu>);
    entry.read("enabled", port.enabled, to_bool);
    entry.read("promiscuous", port.promiscuous, to_bool);
    entry.read("backpressure", port.backpressure, to_bool);
    entry.read("queues", port.queues, to_number<unsigned, 1, kMaxWorkers>);
    return port;
}

// The interface that has each subnet.
using Subnets = std::map<model::Prefix, std::string>;

// Unnumbered links share a host address, and every link has the link-local subnet.
void warn_of_shared_subnet(const Value& value, const Interface& interface, Subnets& subnets) {
    const model::Prefix& given = interface.addresses.back();
    if (given.length == given.address.bit_count() || given.address.is_link_local()) {
        return;
    }
    const auto& [subnet, owner] =
        *subnets.try_emplace({given.address.masked(given.length), given.length}, interface.name)
             .first;
    if (owner != interface.name) {
        value.warn(fmt::format("{} is on {} too, and hosts are sought on only one of them",
                               subnet.to_string(), quote(owner)));
    }
}

void warn_of_own_address(const Value& value, const Neighbor& neighbor, const Interface& interface) {
    if (std::ranges::count(interface.addresses, neighbor.address, &model::Prefix::address) > 0) {
        value.at("address").warn(fmt::format("{} is this router's own address on {}",
                                             neighbor.address->to_string(), quote(interface.name)));
    }
}

// What a port and a VLAN have in common.
Interface with_interface_keys(const Mapping& entry, Interface interface, Subnets& subnets) {
    entry.read("membership", interface.membership, read_membership);
    Unique<model::IpAddress> seen;
    for (const Value& value : entry.list("addresses")) {
        const model::IpAddress address = interface.addresses.emplace_back(to_prefix(value)).address;
        if (address.is_multicast() || address.is_unspecified()) {
            value.fail(address.to_string() + " is not a unicast address");
        }
        seen.claim(address, value, "address " + address.to_string());
        warn_of_shared_subnet(value, interface, subnets);
    }
    return interface;
}

void read_vlans(const Mapping& entry, PortIndex index, Names& names, Subnets& subnets,
                RouterConfig& config) {
    const Port& port = config.ports[index];
    Unique<std::uint16_t> seen;
    for (const Value& value : entry.list("vlans")) {
        const Mapping keys(value, {"id", "name", "addresses", "mtu", "membership"});
        const auto id = to_number<std::uint16_t, 1, kMaxVlan>(keys.required("id"));
        seen.claim(id, keys.place_of("id"), fmt::format("VLAN {}", id));
        Interface vlan{fmt::format("{}.{}", port.name, id), index, id, {}, port.mtu};
        keys.read("name", vlan.name, to_name);
        keys.read("mtu", vlan.mtu,
                  [&](const Value& mtu) { return to_number_within(mtu, kMinMtu, port.mtu); });
        if (config.interfaces.size() == kMaxInterfaces) {
            value.fail(fmt::format("the limit is {} ports and VLANs", kMaxInterfaces));
        }
        names.declare(vlan.name, keys.place_of("name"));
        config.interfaces.push_back(with_interface_keys(keys, std::move(vlan), subnets));
    }
}

// The only interface, or the only one whose subnets hold the neighbor's address.
std::optional<InterfaceIndex> obvious_interface(const Neighbor& neighbor,
                                                const std::vector<Interface>& interfaces) {
    const auto reaches = [&](const Interface& interface) {
        return interfaces.size() == 1 ||
               std::ranges::any_of(interface.addresses, [&](const auto& subnet) {
                   return neighbor.address && subnet.contains(*neighbor.address);
               });
    };
    if (std::ranges::count_if(interfaces, reaches) != 1) {
        return std::nullopt;
    }
    return std::ranges::find_if(interfaces, reaches) - interfaces.begin();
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

ControlRates read_control_rates(const Value& section) {
    constexpr auto to_packet_rate = to_number<std::uint32_t, 0, 1'000'000>;
    const Mapping entry(section,
                        {"arp", "nd", "membership", "icmp", "unresolved", "bfd", "sbfd", "errors"});
    ControlRates rates;
    entry.read("arp", rates.arp, to_packet_rate);
    entry.read("nd", rates.nd, to_packet_rate);
    entry.read("membership", rates.membership, to_packet_rate);
    entry.read("icmp", rates.icmp, to_packet_rate);
    entry.read("unresolved", rates.unresolved, to_packet_rate);
    entry.read("bfd", rates.bfd, to_packet_rate);
    entry.read("sbfd", rates.sbfd, to_packet_rate);
    entry.read("errors", rates.errors, to_packet_rate);
    return rates;
}

void read_ports(const Value& section, Names& interfaces, RouterConfig& config) {
    std::vector<Mapping> entries;
    Unique<std::string> devices;
    Subnets subnets;
    for (const Value& value : section.list(0, kMaxPorts)) {
        const Mapping& entry = entries.emplace_back(
            Mapping(value, {"name", "device", "mac", "addresses", "mtu", "enabled", "promiscuous",
                            "backpressure", "queues", "vlans", "membership"}));
        const auto index = static_cast<PortIndex>(config.ports.size());
        const Port& port = config.ports.emplace_back(read_port(entry, index));
        config.interfaces.push_back(with_interface_keys(
            entry, {.name = port.name, .port = index, .mtu = port.mtu}, subnets));
        interfaces.declare(port.name, entry.place_of("name"));
        // DPDK knows a device by what stands before its arguments.
        const std::string device = port.device.substr(0, port.device.find(','));
        devices.claim(device, entry.place_of("device"), "device " + quote(device));
    }
    for (std::size_t index = 0; index < entries.size(); ++index) {
        read_vlans(entries[index], index, interfaces, subnets, config);
    }
}

Neighbors read_neighbors(const Value& section, const std::vector<Interface>& interfaces,
                         const Names& interface_names, Names& names) {
    Neighbors neighbors;
    Unique<std::pair<InterfaceIndex, model::IpAddress>> bfd_peers;
    for (const Value& value : section.list(0, kMaxNeighbors)) {
        const Mapping entry(value, {"name", "port", "address", "mac", "bfd"});
        Neighbor neighbor;
        entry.read("address", neighbor.address, to_host_address);
        neighbor.name = neighbor.address && !entry.find("name") ? neighbor.address->to_string()
                                                                : to_name(entry.required("name"));
        names.declare(neighbor.name, entry.place_of("name"));
        const auto obvious =
            entry.find("port") ? std::nullopt : obvious_interface(neighbor, interfaces);
        neighbor.interface = obvious ? *obvious : interface_names.resolve(entry.required("port"));
        entry.read("mac", neighbor.mac, to_mac);
        entry.read("bfd", neighbor.bfd, read_bfd);
        if (!neighbor.address && (!neighbor.mac || neighbor.bfd)) {
            value.fail(neighbor.bfd ? "`bfd` needs the neighbor's `address`"
                                    : "a neighbor needs `address`, `mac` or both");
        }
        warn_of_own_address(value, neighbor, interfaces[neighbor.interface]);
        if (neighbor.bfd) {
            bfd_peers.claim({neighbor.interface, *neighbor.address}, entry.place_of("bfd"),
                            "BFD with " + neighbor.address->to_string());
        }
        neighbors.emplace(neighbors.size(), std::move(neighbor));
    }
    return neighbors;
}

}  // namespace braid::config
