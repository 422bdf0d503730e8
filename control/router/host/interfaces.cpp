#include "control/router/host/interfaces.hpp"

#include <algorithm>

namespace braid::router {
namespace {

using model::IpAddress;
using model::Prefix;

std::optional<IpAddress> link_local_of(const config::RouterConfig& config, tables::InterfaceId id,
                                       const net::Mac& mac) {
    const config::Interface& interface = config.interfaces[id];
    bool has_ipv6 =
        interface.membership.mode == config::Membership::Mode::required ||
        std::ranges::any_of(config.neighbors, [&](const auto& entry) {
            const config::Neighbor& neighbor = entry.second;
            return neighbor.interface == id && neighbor.address && !neighbor.address->is_ipv4();
        });
    for (const Prefix& own : interface.addresses) {
        if (!own.address.is_ipv4() && own.address.is_link_local()) {
            return own.address;
        }
        has_ipv6 |= !own.address.is_ipv4();
    }
    return has_ipv6 ? std::optional(link_local_from(mac)) : std::nullopt;
}

}  // namespace

IpAddress link_local_from(const net::Mac& mac) {
    const std::array<std::uint8_t, 16> bytes{
        0xfe,   0x80,   0,    0,    0,      0,      0,     0, static_cast<std::uint8_t>(mac[0] ^ 2),
        mac[1], mac[2], 0xff, 0xfe, mac[3], mac[4], mac[5]};
    return IpAddress(bytes);
}

bool HostInterface::has_address(const IpAddress& address) const {
    return address == link_local ||
           std::ranges::count(config.addresses, address, &Prefix::address) > 0;
}

bool HostInterface::has_address_in(model::Family family) const {
    return std::ranges::any_of(config.addresses,
                               [&](const Prefix& own) { return own.address.family() == family; });
}

Interfaces::Interfaces(const config::RouterConfig& config, runtime::Dataplane& dataplane)
    : config_(config), own_{config.router_id, config.srv6.source} {
    for (const config::Interface& interface : config.interfaces) {
        const auto id = static_cast<tables::InterfaceId>(interfaces_.size());
        const net::Mac mac = dataplane.port_status(interface.port).mac;
        interfaces_.push_back({id, interface, mac, dataplane.tables().interfaces[id].mtu,
                               link_local_of(config, id, mac)});
        own_.insert(interfaces_.back().link_local.value_or(config.router_id));
        for (const Prefix& own : interface.addresses) {
            own_.insert(own.address);
        }
    }
    for (const config::LocalSid& sid : config.srv6.sids) {
        own_.insert(sid.sid);
    }
}

const HostInterface* Interfaces::connected_to(const IpAddress& address) const {
    const HostInterface* best = nullptr;
    int longest = -1;
    for (const HostInterface& interface : interfaces_) {
        for (const Prefix& subnet : interface.config.addresses) {
            if (subnet.length > longest && subnet.contains(address) &&
                !subnet.address.is_link_local()) {
                best = &interface;
                longest = subnet.length;
            }
        }
    }
    return best;
}

bool Interfaces::is_subnet_broadcast(const IpAddress& address) const {
    const HostInterface* interface = connected_to(address);
    return interface != nullptr &&
           std::ranges::any_of(interface->config.addresses, [&](const Prefix& subnet) {
               return std::ranges::count(subnet.broadcast_addresses(), address) > 0;
           });
}

std::optional<IpAddress> Interfaces::source_for(const HostInterface* interface,
                                                const IpAddress& destination) const {
    std::optional<IpAddress> best;
    if (interface != nullptr) {
        const bool stays_on_link = destination.is_link_local() ||
                                   (destination.is_multicast() && !destination.is_routable_group());
        if (!destination.is_ipv4() && stays_on_link) {
            return interface->link_local;
        }
        for (const Prefix& own : interface->config.addresses) {
            if (own.contains(destination)) {
                return own.address;
            }
            if (!best && own.address.family() == destination.family() &&
                !own.address.is_link_local()) {
                best = own.address;
            }
        }
    }
    if (best || config_.router_id.family() == destination.family()) {
        return best.value_or(config_.router_id);
    }
    if (!destination.is_ipv4()) {
        return config_.srv6.source;
    }
    return own_.begin()->is_ipv4() ? std::optional(*own_.begin()) : std::nullopt;
}

}  // namespace braid::router
