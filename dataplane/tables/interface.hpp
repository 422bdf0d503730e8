#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "dataplane/tables/memory.hpp"
#include "dataplane/tables/neighbor.hpp"

namespace braid::tables {

// A port's untagged frames have the port's own ID. Sub-interfaces follow the last port.
using InterfaceId = std::uint16_t;

// Which decapsulated multicast an interface gets.
enum class Delivery : std::uint8_t {
    all,
    joined_or_unknown,  // also the groups that no host of this router has reported
    joined,
};

struct Interface {
    PortId port = 0;
    std::uint16_t vlan = 0;  // 0: untagged
    std::uint16_t mtu = 0;
    Delivery delivery = Delivery::all;
};

// It is filled before the workers start.
class InterfaceTable {
public:
    static constexpr unsigned kVlanCount = 4096;

    void add(const Interface& interface) {
        by_vlan_[interface.port * kVlanCount + interface.vlan] = interfaces_.size() + 1;
        interfaces_.push_back(interface);
    }

    // Later too, if nothing is yet decapsulated there.
    void set_delivery(InterfaceId id, Delivery delivery) { interfaces_[id].delivery = delivery; }

    const Interface& operator[](InterfaceId id) const { return interfaces_[id]; }
    std::optional<InterfaceId> find(PortId port, unsigned vlan) const {
        const InterfaceId entry = by_vlan_[port * kVlanCount + vlan];
        return entry != 0 ? std::optional<InterfaceId>(entry - 1) : std::nullopt;
    }

private:
    std::vector<Interface> interfaces_;
    ZeroedArray<InterfaceId> by_vlan_{kMaxPorts * kVlanCount};
};

}  // namespace braid::tables
