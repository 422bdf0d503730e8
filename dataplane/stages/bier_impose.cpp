// Puts IP multicast onto its tree (RFC 8296 section 3).
//
// Exits: replicate; the host stack; no-multicast-flow, no-path, mtu-exceeded, no-buffer.

#include <cstring>

#include "dataplane/net/bier.hpp"
#include "dataplane/net/ip.hpp"
#include "dataplane/stages/exceptions.hpp"
#include "dataplane/stages/fragmenter.hpp"
#include "dataplane/stages/stages.hpp"

namespace braid::stages {
namespace {

using net::BierHeader;
using tables::Imposition;

static_assert(kBurst <= tables::FlowTable::kMaxLookups);

[[gnu::always_inline]] inline void impose(Context& context, MulticastPacket packet,
                                          const Imposition& tree,
                                          const Imposition::Header& prepared) {
    const unsigned length = prepared.bytes.size();
    if (!context.make_headroom(packet, sizeof(net::EthernetHeader) + length)) {
        return context.drop(packet.mbuf, Drop::mtu_exceeded);
    }
    const std::uint8_t ttl = net::ttl_of_ip(packet.data);
    packet.retreat(length);
    // It has at least 20 bytes. The last store overlaps the one before.
    const std::uint8_t* bytes = prepared.bytes.data();
    constexpr unsigned kStep = sizeof(net::Lanes4);
    for (unsigned done = 0; done + kStep < length; done += kStep) {
        net::store(packet.data + done, net::load<net::Lanes4>(bytes + done));
    }
    net::store(packet.data + length - kStep, net::load<net::Lanes4>(bytes + length - kStep));
    net::header_at<BierHeader>(packet.data).format_and_entropy =
        net::Be32(net::header_at<BierHeader>(bytes).format_and_entropy.host() |
                  (packet.hash & BierHeader::kEntropyMask));

    if (context.replicate_count == kBurst) {  // a tree over several sets multiplies the burst
        bier_replicate(context);
    }
    context.pass_to_replicate(packet, context.tables.bift(tree.sub_domain), prepared.set, length,
                              ttl, true);
}

[[gnu::noinline]] void impose_on_copy(Context& context, MulticastPacket packet,
                                      const Imposition& tree, const Imposition::Header& prepared) {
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

[[gnu::always_inline]] inline void impose_all(Context& context, const MulticastPacket& packet,
                                              const Imposition& tree) {
    for (const auto& header : std::span(tree.headers).first(tree.headers.size() - 1)) {
        impose_on_copy(context, packet, tree, header);
    }
    impose(context, packet, tree, tree.headers.back());
}

// What may not be fragmented still takes the branches that it fits.
[[gnu::cold, gnu::noinline]] void impose_too_big(Context& context, MulticastPacket packet,
                                                 const Imposition& tree) {
    if (!Fragmenter::can_cut(packet, 0, tree.mtu)) {
        report(context, packet,
               {.kind = host::Kind::too_big,
                .ether_type = ether_type_of_ip(packet.data),
                .detail = tree.mtu});
        return impose_all(context, packet, tree);
    }
    Fragmenter fragments(context, packet, 0, tree.mtu);
    for (Packet fragment; (fragment = fragments.next()).mbuf != nullptr;) {
        impose_all(context, {fragment, packet.hash}, tree);
    }
    rte_pktmbuf_free(packet.mbuf);
}

}  // namespace

void bier_impose(Context& context) {
    const Slots slots = context.multicast.take();
    std::array<tables::FlowKey, kBurst> flows;
    std::size_t count = 0;
    for (const unsigned slot : slots) {
        flows[count++] = flow_of(context.burst.packet(slot));
    }
    std::array<const Imposition*, kBurst> trees;
    context.tables.flows.find(std::span(flows).first(count), trees.data());

    count = 0;
    for (const unsigned slot : slots) {
        const MulticastPacket packet{context.burst.packet(slot), context.burst.hashes[slot]};
        const Imposition* tree = trees[count++];
        if (tree == nullptr || tree->headers.empty()) [[unlikely]] {
            context.drop(packet.mbuf, tree == nullptr ? Drop::no_multicast_flow : Drop::no_path);
            continue;
        }
        context.traffic.count(tree->counter, packet.length);
        if (packet.length > tree->mtu) [[unlikely]] {
            impose_too_big(context, packet, *tree);
        } else {
            impose_all(context, packet, *tree);
        }
    }
}

}  // namespace braid::stages
