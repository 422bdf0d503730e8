#pragma once

#include <array>

#include "dataplane/stages/packet.hpp"
#include "dataplane/stages/slots.hpp"

namespace braid::stages {

// The packets in a worker's stages: the fields of Packet and RoutedPacket, each in a column.
struct Burst {
    std::array<rte_mbuf*, kBurst> mbufs;
    std::array<std::uint8_t*, kBurst> data;
    Column lengths{};
    Column ether_types{};  // as on the wire, and so are the shims
    Column shims{};
    Column hashes{};
    Column targets{};
    // These still fill their frames behind a plain Ethernet header, so their mbufs are up to date.
    Slots as_received;

    // Gives the spare slots of the last group something to read. Slot 0 has a packet.
    void pad(unsigned count) {
        for (; count % net::kLaneCount<net::Lanes16> != 0; ++count) {
            data[count] = data[0];
        }
    }

    // For net::load_words(): the headers of a group's packets.
    template <typename Lanes>
    auto headers_of(const Group<Lanes>& group, int offset = 0) const {
        return
            [first = &data[group.slot(0)], offset](unsigned lane) { return first[lane] + offset; };
    }

    Packet packet(unsigned slot) const { return {mbufs[slot], data[slot], lengths[slot]}; }
    RoutedPacket routed(unsigned slot) const {
        return {.mbuf = mbufs[slot],
                .data = data[slot],
                .length = static_cast<std::uint16_t>(lengths[slot]),
                .ether_type = net::Be16::from_raw(ether_types[slot]),
                .shim = net::Be32::from_raw(shims[slot]),
                .hash = hashes[slot],
                .target = targets[slot]};
    }

    // The slot has the packet's mbuf already.
    void put(unsigned slot, const Packet& packet) {
        as_received.remove(slot);
        data[slot] = packet.data;
        lengths[slot] = packet.length;
    }
    void put(unsigned slot, const RoutedPacket& packet) {
        as_received.remove(slot);
        data[slot] = packet.data;
        lengths[slot] = packet.length;
        ether_types[slot] = packet.ether_type.raw();
        shims[slot] = packet.shim.raw();
        hashes[slot] = packet.hash;
        targets[slot] = packet.target;
    }
};

}  // namespace braid::stages
