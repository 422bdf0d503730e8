// Picks each unicast packet's path and next hop, and writes its labels and Ethernet header. The
// burst goes through one step at a time, each prefetching what the next will read.
//
// Exits: egress; no-route, local-address, martian-address, no-path, mtu-exceeded, mpls-payload.

#include "dataplane/stages/rewrite.hpp"
#include "dataplane/stages/stages.hpp"
#include "dataplane/tables/selection.hpp"

namespace braid::stages {
namespace {

static_assert(kMaxRewrite <= RTE_PKTMBUF_HEADROOM);

Drop cause_without_path(tables::TargetId target) {
    switch (target) {
    case tables::kNoRoute:
        return Drop::no_route;
    case tables::kLocalAddress:
        return Drop::local_address;
    case tables::kMartianAddress:
        return Drop::martian_address;
    default:
        return Drop::no_path;
    }
}

void send(Context& context, const RoutedPacket& packet, const tables::Selection& way) {
    const tables::Path& path = *way.path;
    const tables::Neighbor& neighbor = *way.neighbor;
    const unsigned stack_bytes = path.stack_bytes;
    const unsigned length = packet.length + stack_bytes;
    rte_mbuf* mbuf = packet.mbuf;
    if (length > neighbor.mtu) [[unlikely]] {
        return context.drop(mbuf, Drop::mtu_exceeded);
    }
    std::uint8_t* frame = packet.data - stack_bytes - sizeof(net::EthernetHeader);
    net::Be16 ether_type = packet.ether_type;
    if (stack_bytes != 0) {
        push_labels(path, packet.data, packet.shim);
        ether_type = net::kEtherTypeMpls;
    } else if (ether_type == RoutedPacket::kOpaque) [[unlikely]] {
        return context.drop(mbuf, Drop::mpls_payload);
    }
    neighbor.rewrite.write(frame, ether_type);
    set_frame(mbuf, frame, sizeof(net::EthernetHeader) + length);
    count(way, context.traffic, sizeof(net::EthernetHeader) + length);
    context.egress.send(neighbor.port, mbuf);
}

}  // namespace

void forward(Context& context) {
    const std::span<const RoutedPacket> packets = context.forward.take();

    std::array<const tables::PathSet*, kBurst> sets;
    const auto targets = context.tables.targets.reader();
    for (std::size_t i = 0; i < packets.size(); ++i) {
        sets[i] = targets.find(packets[i].target);
        __builtin_prefetch(sets[i]);
    }

    std::array<const tables::Path*, kBurst> primaries;
    for (std::size_t i = 0; i < packets.size(); ++i) {
        primaries[i] = sets[i] != nullptr ? &sets[i]->primary_for(packets[i].hash) : nullptr;
        __builtin_prefetch(primaries[i]);
    }

    const tables::Neighbor* neighbors = context.tables.neighbors.data();
    for (std::size_t i = 0; i < packets.size(); ++i) {
        const RoutedPacket& packet = packets[i];
        tables::Selection selection;
        if (primaries[i] != nullptr) [[likely]] {
            selection = tables::select(*sets[i], *primaries[i], packet.hash, neighbors);
        }
        if (selection.path != nullptr) [[likely]] {
            send(context, packet, selection);
        } else {
            context.drop(packet.mbuf, cause_without_path(packet.target));
        }
    }
}

}  // namespace braid::stages
