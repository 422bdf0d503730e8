#include "control/router/forwarding/dataplane_settings.hpp"

#include <algorithm>

#include "dataplane/net/flow_hash.hpp"
#include "dataplane/tables/reclaimer.hpp"

namespace braid::router {
namespace {

static_assert(config::kMaxPorts <= tables::kMaxPorts);
static_assert(config::kMaxWorkers <= tables::kMaxWorkers);

// Different on each router, and the same after a restart, so that flows keep their paths.
std::uint32_t seed_from(const model::IpAddress& router_id) {
    std::uint32_t seed = 0;
    for (const std::uint8_t byte : router_id.bytes()) {
        seed = net::rehash(seed, byte + 1);
    }
    return seed;
}

std::optional<net::VectorCode> vector_code(config::VectorCode code) {
    switch (code) {
    case config::VectorCode::sse4:
        return net::VectorCode::sse4;
    case config::VectorCode::avx2:
        return net::VectorCode::avx2;
    case config::VectorCode::avx512:
        return net::VectorCode::avx512;
    default:
        return std::nullopt;
    }
}

host::Rates rates_of(const config::RouterConfig& config) {
    using host::Kind;
    const config::ControlRates& given = config.control_rates;
    host::Rates rates;
    rates.fill(icmp_error_rate(config));  // the kinds that are not named below
    for (const auto& [kind, rate] : {std::pair{Kind::arp, given.arp},
                                     {Kind::nd, given.nd},
                                     {Kind::membership, given.membership},
                                     {Kind::icmp, given.icmp},
                                     {Kind::unresolved, given.unresolved},
                                     {Kind::bfd, given.bfd},
                                     {Kind::sbfd, given.sbfd},
                                     {Kind::bfd_session, given.bfd + given.sbfd}}) {
        rates[static_cast<std::size_t>(kind)] = rate;
    }
    return rates;
}

}  // namespace

std::uint32_t icmp_error_rate(const config::RouterConfig& config) {
    constexpr std::uint32_t kErrorsASecond = 1000;
    const bool is_numbered = std::ranges::any_of(
        config.interfaces,
        [](const config::Interface& interface) { return !interface.addresses.empty(); });
    return config.control_rates.errors.value_or(is_numbered ? kErrorsASecond : 0);
}

tables::Delivery delivery_of(const config::Interface& interface) {
    if (!interface.has_querier) {
        return tables::Delivery::all;
    }
    if (interface.membership.mode == config::Membership::Mode::required) {
        return tables::Delivery::joined;
    }
    // Nobody asks the hosts of an unnumbered interface, so their silence says nothing.
    return interface.addresses.empty() && !interface.membership.is_given
               ? tables::Delivery::all
               : tables::Delivery::joined_or_unknown;
}

runtime::Settings dataplane_settings(const config::RouterConfig& config) {
    const config::Dataplane& dataplane = config.dataplane;
    runtime::Settings settings{
        .control_rates = rates_of(config),
        .workers = dataplane.workers,
        .cpus = dataplane.cpus,
        .poll = dataplane.poll,
        .hold_time = dataplane.revert_after,
        .hash_seed = dataplane.hash_seed.value_or(seed_from(config.router_id)),
        .vector_code = vector_code(dataplane.vector_code),
        .buffers = dataplane.buffers,
        .replicates = !config.bier.empty()};
    for (const config::Port& port : config.ports) {
        settings.ports.push_back({.name = port.name,
                                  .device = port.device,
                                  .mac = port.mac ? std::optional(port.mac->bytes) : std::nullopt,
                                  .mtu = port.mtu,
                                  .enabled = port.enabled,
                                  .promiscuous = port.promiscuous,
                                  .backpressure = port.backpressure,
                                  .queues = port.queues});
    }
    for (const config::Interface& interface : config.interfaces) {
        settings.interfaces.push_back(
            {interface.port, interface.vlan, interface.mtu, delivery_of(interface)});
    }
    for (const auto& [id, neighbor] : config.neighbors) {
        settings.neighbors.push_back(
            {neighbor.interface, neighbor.mac ? std::optional(neighbor.mac->bytes) : std::nullopt,
             neighbor.bfd.has_value()});
    }
    return settings;
}

}  // namespace braid::router
