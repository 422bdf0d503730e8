#include "control/router/show/views.hpp"

#include <nlohmann/json.hpp>

namespace braid::router {
namespace {

using Json = Views::Json;
using tables::Liveness;

Json names_of(const Via& via, const config::RouterConfig& config) {
    Json names = Json::array();
    for (const config::NeighborIndex neighbor : via) {
        names.push_back(config.neighbors.at(neighbor).name);
    }
    return names;
}

void add_addresses(Json& row, const HostInterface& interface) {
    row["addresses"] = Json::array();
    for (const model::Prefix& address : interface.config.addresses) {
        row["addresses"].push_back(address.to_string());
    }
    row["link-local"] = interface.link_local ? Json(interface.link_local->to_string()) : Json();
}

}  // namespace

void Views::catch_up() const {
    while (forwarding.is_behind()) {
        forwarding.catch_up();
    }
}

std::string_view Views::neighbor_name(tables::NeighborId id) const {
    const auto found = config.neighbors.find(id);
    return found != config.neighbors.end() ? std::string_view(found->second.name) : "";
}

Json Views::port(tables::PortId id) const {
    const runtime::PortStatus status = dataplane.port_status(id);
    Json row;
    row["name"] = config.ports[id].name;
    row["device"] = config.ports[id].device;
    row["mac"] = model::MacAddress{status.mac}.to_string();
    row["mtu"] = status.mtu;
    add_addresses(row, interfaces[id]);
    row["vlans"] = Json::array();
    for (const HostInterface& vlan : interfaces.all()) {
        if (vlan.config.port == id && vlan.config.vlan != 0) {
            add_addresses(
                row["vlans"].emplace_back(
                    Json{{"name", vlan.config.name}, {"id", vlan.config.vlan}, {"mtu", vlan.mtu}}),
                vlan);
        }
    }
    row["enabled"] = status.enabled;
    row["link"] = status.link;
    row["up"] = status.enabled && status.link;
    row["rx-queues"] = status.rx_queues;
    row["tx-queues"] = status.tx_queues;
    row["rx-packets"] = status.received.packets;
    row["rx-bytes"] = status.received.bytes;
    row["tx-packets"] = status.sent.packets;
    row["tx-bytes"] = status.sent.bytes;
    row["rx-missed"] = status.rx_missed;
    return row;
}

Json Views::ports() const {
    Json rows = Json::array();
    for (std::size_t id = 0; id < config.ports.size(); ++id) {
        rows.push_back(port(id));
    }
    return rows;
}

Json Views::counters() const {
    Json total;
    Json workers = Json::array();
    const auto add = [](Json& sum, std::uint64_t more) {
        sum = (sum.is_null() ? 0 : sum.get<std::uint64_t>()) + more;
    };
    for (const runtime::WorkerStatus& worker : dataplane.worker_status()) {
        add(total["rx-packets"], worker.received);
        add(total["copies"], worker.copies);
        add(total["tx-packets"], worker.sent);
        add(total["queued"], worker.queued);
        add(total["to-control"], worker.to_control);
        add(total["from-control"], worker.from_control);
        for (std::size_t kind = 0; kind < host::kKindCount; ++kind) {
            Json& of_kind = total["control"][std::string(host::kKindNames[kind])];
            add(of_kind["passed"], worker.punted[kind]);
            add(of_kind["limited"], worker.limited[kind]);
        }
        for (const auto& [cause, count] : worker.drops) {
            add(total["drops"][std::string(cause)], count);
        }
        add(total["buffers"]["total"], worker.buffers);
        add(total["buffers"]["in-use"], worker.buffers_in_use);
        Json& row = workers.emplace_back();
        row["cpu"] = worker.cpu;
        row["numa-node"] = worker.numa_node;
        row["rx-packets"] = worker.received;
        row["tx-packets"] = worker.sent;
    }
    total["host"] = {{"neighbors", host.resolver().counters()},
                     {"icmp", host.icmp().counters()},
                     {"membership", host.membership().counters()},
                     {"bfd", probes.counters()}};
    total["vector-code"] = net::name_of(dataplane.vector_code());
    total["workers"] = std::move(workers);
    return total;
}

Json Views::sids() const {
    constexpr std::array kBehaviors{"end", "end.x", "end.dt4", "end.dt6", "end.dt46"};
    Json rows = Json::array();
    for (const config::LocalSid& sid : config.srv6.sids) {
        rows.push_back({{"sid", sid.sid.to_string()},
                        {"behavior", kBehaviors.at(static_cast<std::size_t>(sid.behavior))},
                        {"via", names_of(sid.via, config)},
                        {"up", sid.via.empty() || forwarding.next_hops().best_liveness(sid.via) !=
                                                      Liveness::down}});
    }
    return rows;
}

}  // namespace braid::router
