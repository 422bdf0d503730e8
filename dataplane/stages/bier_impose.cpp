// Puts IP multicast onto its tree (RFC 8296 section 3).
//
// Exits: replicate; no-multicast-flow, no-path, mtu-exceeded, no-buffer.

#include <cstring>

#include "dataplane/net/bier.hpp"
#include "dataplane/net/ip.hpp"
#include "dataplane/stages/stages.hpp"

namespace braid::stages {
namespace {

using net::BierHeader;
using tables::Imposition;

static_assert(kBurst <= tables::FlowTable::kMaxLookups);

tables::FlowKey flow_of(const Packet& packet) {
    if (net::ip_version(packet.data) == 4) {
        const auto& ip = net::header_at<net::Ipv4Header>(packet.data);
        return {ip.source, ip.destination};
    }
    const auto& ip = net::header_at<net::Ipv6Header>(packet.data);
    return {ip.source, ip.destination};
}

std::uint8_t ttl_of(const Packet& packet) {
    return net::ip_version(packet.data) == 4
               ? net::header_at<net::Ipv4Header>(packet.data).ttl
               : net::header_at<net::Ipv6Header>(packet.data).hop_limit;
}

// A long bitstring outgrows the headroom, and the payload has to move back.
bool make_headroom(const Context& context, Packet& packet, unsigned wanted) {
    if (packet.headroom() >= wanted) [[likely]] {
        return true;
    }
    if (wanted + packet.length > context.max_frame) {
        return false;
    }
    std::uint8_t* moved = packet.data + (wanted - packet.headroom());
    std::memmove(moved, packet.data, packet.length);
    packet.data = moved;
    return true;
}

void impose(Context& context, MulticastPacket packet, const Imposition& tree,
            const Imposition::Header& prepared) {
    const unsigned length = prepared.bytes.size();
    if (!make_headroom(context, packet, sizeof(net::EthernetHeader) + length)) {
        return context.drop(packet.mbuf, Drop::mtu_exceeded);
    }
    const std::uint8_t ttl = ttl_of(packet);
    packet.data -= length;
    packet.length += length;
    std::memcpy(packet.data, prepared.bytes.data(), length);
    net::header_at<BierHeader>(packet.data).format_and_entropy =
        net::Be32(net::header_at<BierHeader>(prepared.bytes.data()).format_and_entropy.host() |
                  (packet.hash & BierHeader::kEntropyMask));

    if (context.replicate.full()) {  // a tree over several sets multiplies the burst
        bier_replicate(context);
    }
    context.replicate.push({packet, context.tables.bift(tree.sub_domain),
                            static_cast<std::uint16_t>(prepared.set),
                            static_cast<std::uint16_t>(length), ttl, true});
}

void impose_on_copy(Context& context, MulticastPacket packet, const Imposition& tree,
                    const Imposition::Header& prepared) {
    context.copies.add(1);
    packet.mbuf = rte_pktmbuf_alloc(context.pool);
    if (packet.mbuf == nullptr) {
        return context.drops.count(Drop::no_buffer);
    }
    auto* data = rte_pktmbuf_mtod(packet.mbuf, std::uint8_t*);
    std::memcpy(data, packet.data, packet.length);
    packet.data = data;
    impose(context, packet, tree, prepared);
}

}  // namespace

void bier_impose(Context& context) {
    const std::span<const MulticastPacket> packets = context.multicast.take();
    std::array<tables::FlowKey, kBurst> flows;
    std::array<const Imposition*, kBurst> trees;
    std::ranges::transform(packets, flows.begin(), flow_of);
    context.tables.flows.find(std::span(flows).first(packets.size()), trees.data());

    for (std::size_t i = 0; i < packets.size(); ++i) {
        const Imposition* tree = trees[i];
        if (tree == nullptr || tree->headers.empty()) {
            context.drop(packets[i].mbuf,
                         tree == nullptr ? Drop::no_multicast_flow : Drop::no_path);
            continue;
        }
        context.traffic[tree->counter].add(1, packets[i].length);
        for (const auto& header : std::span(tree->headers).first(tree->headers.size() - 1)) {
            impose_on_copy(context, packets[i], *tree, header);
        }
        impose(context, packets[i], *tree, tree->headers.back());
    }
}

}  // namespace braid::stages
