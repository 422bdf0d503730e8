#pragma once

#include <chrono>
#include <optional>
#include <set>
#include <vector>

#include "control/config/router_config.hpp"
#include "control/router/host/time.hpp"
#include "dataplane/runtime/dataplane.hpp"

namespace braid::router {

// RFC 4291 appendix A.
model::IpAddress link_local_from(const net::Mac& mac);

// A port or a sub-interface, as the router's host stack sees it.
struct HostInterface {
    tables::InterfaceId id = 0;
    const config::Interface& config;
    net::Mac mac{};
    unsigned mtu = 0;
    // The file's, or else the MAC's (RFC 4291 appendix A), if it has anything to do with IPv6.
    std::optional<model::IpAddress> link_local;

    bool has_address(const model::IpAddress& address) const;
    bool has_address_in(model::Family family) const;
};

// The router's interfaces and addresses. They never change, so any thread may read them.
class Interfaces {
public:
    Interfaces(const config::RouterConfig& config, runtime::Dataplane& dataplane);

    const std::vector<HostInterface>& all() const { return interfaces_; }
    const HostInterface& operator[](tables::InterfaceId id) const { return interfaces_[id]; }

    // The router ID, the SRv6 source and SIDs included.
    const std::set<model::IpAddress>& own_addresses() const { return own_; }
    bool is_own(const model::IpAddress& address) const { return own_.contains(address); }
    // The one with the longest subnet that holds the address. Never by a link-local subnet.
    const HostInterface* connected_to(const model::IpAddress& address) const;
    // Whether it is the all-zeros or all-ones address of one of the IPv4 subnets.
    bool is_subnet_broadcast(const model::IpAddress& address) const;

    // The address to send from: the interface's in the destination's subnet or scope, else any of
    // the interface's, else the router's own. Absent if the router has none of that family.
    std::optional<model::IpAddress> source_for(const HostInterface* interface,
                                               const model::IpAddress& destination) const;

private:
    const config::RouterConfig& config_;
    std::vector<HostInterface> interfaces_;
    std::set<model::IpAddress> own_;
};

}  // namespace braid::router
