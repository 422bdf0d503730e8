// BIER-TE forwarding (RFC 9262 section 4.4, figure 6). Each copy is sent or dropped by itself.
//
// Exits: egress; bier-no-adjacency, adjacency-down, ttl-expired, mtu-exceeded, no-buffer,
// bier-payload and the faults of an IP header.

#include <bit>

#include "dataplane/stages/bier_decap.hpp"
#include "dataplane/stages/copier.hpp"
#include "dataplane/stages/rewrite.hpp"
#include "dataplane/stages/stages.hpp"
#include "dataplane/tables/selection.hpp"

namespace braid::stages {
namespace {

using net::BierHeader;
using tables::AdjacencyKind;

constexpr unsigned kEthernetSize = sizeof(net::EthernetHeader);
// From here up, sharing a payload costs less than copying it.
constexpr unsigned kSharedPayload = 1024;

// Clears the set's adjacent bits, and lists a branch for each adjacency on them.
Branch* take_adjacent_bits(const BierPacket& packet, unsigned set, unsigned offset, Branch* end) {
    const tables::Adjacency* adjacencies = packet.bift->adjacencies();
    for (const tables::AdjacentWord& word : packet.bift->words_of(set)) {
        std::uint8_t* bytes = packet.data + offset + word.offset;
        const auto bits = net::load<std::uint64_t>(bytes);
        std::uint64_t adjacent = bits & word.mask;
        net::store(bytes, bits ^ adjacent);
        for (; adjacent != 0; adjacent &= adjacent - 1) {
            const auto* adjacency = &adjacencies[word.first_adjacency[std::countr_zero(adjacent)]];
            do {
                *end++ = {adjacency, offset};
            } while (!adjacency++->is_last_on_bit);
        }
    }
    return end;
}

std::span<const Branch> take_branches(const BierPacket& packet, Branch* first) {
    if (packet.set != tables::LabelEntry::kMultiSet) {
        return {first, take_adjacent_bits(packet, packet.set, sizeof(BierHeader), first)};
    }
    Branch* end = first;
    for (unsigned offset = sizeof(BierHeader) + 1; offset < packet.header_length;
         offset += 1 + packet.bift->bitstring_bytes()) {
        end = take_adjacent_bits(packet, packet.data[offset], offset + 1, end);
    }
    return {first, end};
}

template <typename Lanes>
class Replicator {
public:
    explicit Replicator(Context& context)
        : context_(context), neighbors_(context.tables.neighbors.data()), copier_(context.pool) {}

    void replicate(const BierPacket& packet) {
        const std::span<const Branch> branches = take_branches(packet, context_.branches.data());
        if (branches.empty()) [[unlikely]] {
            return context_.drop(packet.mbuf, Drop::bier_no_adjacency);
        }
        context_.copies.add(branches.size() - 1);
        // Outside MPLS, TC goes out as 0 and S as 1 (RFC 8296 section 2.2.1.2).
        const net::Shim first_word =
            packet.bift->is_mpls() ? net::Shim::read(packet.data).with_ttl(packet.outgoing_ttl)
                                   : net::Shim(0, true, packet.outgoing_ttl);
        for (const Branch& branch : branches.first(branches.size() - 1)) {
            follow(packet, branch, first_word, false);
        }
        if (follow(packet, branches.back(), first_word, true) != packet.mbuf) {
            rte_pktmbuf_free(packet.mbuf);
        }
    }

private:
    // These return the mbuf that they sent, if any. The last branch may send the packet's own.
    rte_mbuf* follow(const BierPacket& packet, Branch branch, net::Shim first_word, bool is_last) {
        const tables::Adjacency& adjacency = *branch.adjacency;
        if (adjacency.kind == AdjacencyKind::decap) {
            return decapsulate(packet, adjacency.to, is_last);
        }
        if (packet.outgoing_ttl == 0) [[unlikely]] {
            return lose(Drop::ttl_expired);
        }
        if (adjacency.kind == AdjacencyKind::target) {
            const tables::Selection way = select(packet, adjacency.to);
            return way.path != nullptr ? send(packet, branch, way, first_word, is_last)
                                       : lose(Drop::adjacency_down);
        }
        const tables::Neighbor& neighbor = neighbors_[adjacency.to];
        if (!neighbor.is_at_least(tables::Liveness::held)) [[unlikely]] {
            return lose(Drop::adjacency_down);
        }
        return send(packet, branch, {nullptr, &neighbor}, first_word, is_last);
    }

    // RFC 9262 section 4.2.3: equal entropy takes the same way.
    tables::Selection select(const BierPacket& packet, tables::TargetId target) const {
        const tables::PathSet* set = context_.tables.targets.reader().find(target);
        if (set == nullptr) {
            return {};
        }
        const std::uint32_t hash =
            net::rehash(context_.hash_seed, net::header_at<BierHeader>(packet.data).entropy());
        return tables::select(*set, set->primary_for(hash), hash, neighbors_);
    }

    rte_mbuf* send(const BierPacket& packet, Branch branch, tables::Selection way,
                   net::Shim first_word, bool is_last) {
        const tables::Neighbor& neighbor = *way.neighbor;
        const unsigned stack_bytes = way.path != nullptr ? way.path->stack_bytes : 0;
        if (packet.length + stack_bytes > neighbor.mtu) [[unlikely]] {
            return lose(Drop::mtu_exceeded);
        }
        const unsigned prefix = kEthernetSize + stack_bytes;
        const Packet copy = is_last && packet.headroom() >= prefix
                                ? Packet(packet)
                                : duplicate(packet, prefix, neighbor.port);
        if (copy.mbuf == nullptr) [[unlikely]] {
            return lose(Drop::no_buffer);
        }

        const tables::Adjacency& adjacency = *branch.adjacency;
        const bool is_multi_set = packet.set == tables::LabelEntry::kMultiSet;
        first_word.with_label(adjacency.bift_ids[is_multi_set]).write(copy.data);
        if (adjacency.kept_mask != 0) {
            copy.data[branch.bitstring_offset + adjacency.kept_byte] |= adjacency.kept_mask;
        }
        if (stack_bytes != 0) {
            push_labels(*way.path, copy.data, first_word.with_label(0).without_bottom().wire());
            count(way, context_.traffic, prefix + packet.length);
        }
        neighbor.rewrite.write(copy.data - prefix,
                               packet.bift->is_mpls() ? net::kEtherTypeMpls : net::kEtherTypeBier);
        set_frame(copy.mbuf, copy.data - prefix, prefix + copy.length);
        copy.mbuf->pkt_len = prefix + packet.length;  // with a shared payload
        context_.egress.send(neighbor.port, copy.mbuf);
        return copy.mbuf;
    }

    Packet duplicate(const BierPacket& packet, unsigned prefix, tables::PortId port) {
        if (packet.length >= packet.header_length + kSharedPayload &&
            context_.egress.port(port).takes_chains) {
            return copier_.share(packet, packet.header_length, prefix);
        }
        return copier_.copy(packet.data, packet.length, prefix);
    }

    rte_mbuf* decapsulate(const BierPacket& packet, tables::PortId port_id, bool is_last) {
        const EgressPort& port = context_.egress.port(port_id);
        Packet payload = packet;
        if (const std::optional<Drop> fault = find_payload(packet, payload)) [[unlikely]] {
            return lose(*fault);
        }
        if (payload.length > port.mtu) [[unlikely]] {
            return lose(Drop::mtu_exceeded);
        }
        // The TTL changes, so a payload that other copies share must stay as it is.
        if (!is_last || rte_mbuf_refcnt_read(packet.mbuf) > 1) {
            payload = copier_.copy(payload.data, payload.length, kEthernetSize);
        }
        if (payload.mbuf == nullptr) [[unlikely]] {
            return lose(Drop::no_buffer);
        }
        frame_for_group(payload, port.mac, !packet.imposed_here);
        context_.egress.send(port_id, payload.mbuf);
        return payload.mbuf;
    }

    rte_mbuf* lose(Drop cause) {
        context_.drops.count(cause);
        return nullptr;
    }

    Context& context_;
    const tables::Neighbor* neighbors_;
    Copier<Lanes> copier_;
};

}  // namespace

void bier_replicate(Context& context) {
    net::with_vectors(context.vector_code, [&]<typename Lanes>(std::type_identity<Lanes>) {
        Replicator<Lanes> replicator(context);
        for (const BierPacket& packet : context.replicate.take()) {
            replicator.replicate(packet);
        }
    });
}

}  // namespace braid::stages
