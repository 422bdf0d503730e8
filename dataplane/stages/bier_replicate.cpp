// BIER-TE forwarding (RFC 9262 section 4.4, figure 6). Each copy is sent or dropped by itself.
//
// Exits: egress; the host stack; bier-no-adjacency, adjacency-down, ttl-expired, mtu-exceeded,
// no-buffer, no-receiver, bier-payload, control-limit and the faults of an IP header.

#include <climits>

#include "dataplane/stages/bier_decap.hpp"
#include "dataplane/stages/copier.hpp"
#include "dataplane/stages/exceptions.hpp"
#include "dataplane/stages/fragmenter.hpp"
#include "dataplane/stages/link_output.hpp"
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
// Copies leave before the burst is done, so that their buffers stay in the first-level cache.
constexpr unsigned kBytesBeforeFlush = 24 << 10;

template <typename Lanes>
class Replicator {
public:
    explicit Replicator(Context& context)
        : context_(context),
          neighbors_(context.tables.neighbors.data()),
          finder_(context.branches.data(), neighbors_),
          copier_(context.pool) {}

    void replicate_all(std::span<const BierPacket> packets) {
        std::size_t bytes = 0;
        for (auto next = packets.begin(); next != packets.end();) {
            const std::span<const Branch> branches = finder_.take(*next);
            auto end = next + 1;
            while (end != packets.end() && finder_.take_if_alike(*end)) {
                ++end;
            }
            for (; next != end; ++next) {
                replicate(*next, branches);
                bytes += branches.size() * (sizeof(rte_mbuf) + next->length);
                if (bytes >= kBytesBeforeFlush) {
                    bytes = 0;
                    context_.egress.flush();
                }
            }
        }
    }

private:
    void replicate(const BierPacket& packet, std::span<const Branch> branches) {
        if (branches.empty()) [[unlikely]] {
            return context_.drop(packet.mbuf, Drop::bier_no_adjacency);
        }
        context_.copies.add(branches.size() - 1);
        // Outside MPLS, TC goes out as 0 and S as 1 (RFC 8296 section 2.2.1.2).
        const net::Shim first_word =
            packet.bift->is_mpls() ? net::Shim::read(packet.data).with_ttl(packet.outgoing_ttl)
                                   : net::Shim(0, true, packet.outgoing_ttl);
        const Packet whole = packet;
        // No branch is plain for a packet that has expired.
        const unsigned length = packet.outgoing_ttl != 0 ? whole.length : UINT_MAX;
        const bool may_share = whole.length >= packet.header_length + kSharedPayload;
        for (const Branch& branch : branches.first(branches.size() - 1)) {
            if (length > branch.plain_length ||
                (may_share && context_.egress.port(branch.port).takes_chains)) [[unlikely]] {
                follow(packet, branch, first_word, false);
            } else if (const Packet copy = copier_.copy(whole.data, whole.length, kEthernetSize);
                       copy.mbuf != nullptr) [[likely]] {
                send_plain(copy, branch, first_word);
            } else {
                lose(Drop::no_buffer);
            }
        }
        if (length <= branches.back().plain_length) [[likely]] {
            send_plain(whole, branches.back(), first_word);
        } else if (follow(packet, branches.back(), first_word, true) != whole.mbuf) {
            rte_pktmbuf_free(whole.mbuf);
        }
    }

    // Every BIER packet has room for an Ethernet header.
    void send_plain(const Packet& copy, const Branch& branch, net::Shim first_word) {
        std::uint8_t* frame = copy.data - kEthernetSize;
        net::store(frame, branch.ethernet);
        first_word.with_label(branch.bift_id).write(copy.data);
        set_frame(copy.mbuf, frame, kEthernetSize + copy.length);
        context_.egress.send(branch.port, copy.mbuf);
    }

    // These return the mbuf that they sent, if any. The last branch may send the packet's own.
    rte_mbuf* follow(const BierPacket& packet, const Branch& branch, net::Shim first_word,
                     bool is_last) {
        const tables::Adjacency& adjacency = *branch.adjacency;
        if (adjacency.kind == AdjacencyKind::decap) {
            return decapsulate(packet, adjacency.to, is_last);
        }
        if (packet.outgoing_ttl == 0) [[unlikely]] {
            return lose(Drop::ttl_expired);
        }
        return send_any_way(packet, branch, first_word, is_last);
    }

    // An adjacency and its backup are never both taken, so the next router gets one copy.
    tables::Selection way_of(const BierPacket& packet, const tables::Adjacency& adjacency) const {
        const auto liveness = [](const tables::Selection& way) {
            return way.neighbor != nullptr ? way.neighbor->liveness.load(std::memory_order_relaxed)
                                           : tables::Liveness::down;
        };
        const tables::Selection own = adjacency.kind == AdjacencyKind::target
                                          ? select(packet, adjacency.to)
                                          : tables::Selection{nullptr, &neighbors_[adjacency.to]};
        const tables::Liveness own_liveness = liveness(own);
        if (own_liveness != tables::Liveness::up && adjacency.backup != tables::kNoRoute) {
            if (const tables::Selection backup = select(packet, adjacency.backup);
                liveness(backup) > own_liveness) {
                return backup;
            }
        }
        return own_liveness != tables::Liveness::down ? own : tables::Selection{};
    }

    [[gnu::noinline]] rte_mbuf* send_any_way(const BierPacket& packet, const Branch& branch,
                                             net::Shim first_word, bool is_last) {
        const tables::Selection way = way_of(packet, *branch.adjacency);
        if (way.neighbor == nullptr) {
            return lose(Drop::adjacency_down);
        }
        const unsigned stack_bytes = way.path != nullptr ? way.path->header_bytes() : 0;
        if (packet.length + stack_bytes <=
            way.neighbor->plain_mtu.load(std::memory_order_acquire)) {
            return send(packet, branch, way, first_word, is_last);
        }
        if (packet.length + stack_bytes > way.neighbor->mtu) {
            return lose(Drop::mtu_exceeded);
        }
        Packet copy = copier_.copy(packet.data, packet.length, kMaxLinkHeader + stack_bytes);
        if (copy.mbuf == nullptr) {
            return lose(Drop::no_buffer);
        }
        address(copy, packet, branch, way, first_word);
        copy.retreat(stack_bytes);
        send_to(context_, copy, ether_type_of(*packet.bift), *way.neighbor);
        return nullptr;
    }

    // RFC 9262 section 4.2.3: equal entropy takes the same way.
    tables::Selection select(const BierPacket& packet, tables::TargetId target) const {
        const auto way = context_.tables.selector().select(target, hash_of(packet));
        // No protocol number says that BIER follows an SRH.
        return way.path != nullptr && way.path->encapsulation() == tables::Encapsulation::srv6
                   ? tables::Selection{}
                   : way;
    }

    std::uint32_t hash_of(const BierPacket& packet) const {
        return net::rehash(context_.hash_seed, net::header_at<BierHeader>(packet.data).entropy());
    }

    // Writes into a copy what is its branch's own, and its labels in front.
    void address(const Packet& copy, const BierPacket& packet, const Branch& branch,
                 const tables::Selection& way, net::Shim first_word) {
        const tables::Adjacency& adjacency = *branch.adjacency;
        first_word.with_label(branch.bift_id).write(copy.data);
        if (adjacency.kept_mask != 0) {
            copy.data[branch.bitstring_offset + adjacency.kept_byte] |= adjacency.kept_mask;
        }
        if (way.path != nullptr && way.path->header_bytes() != 0) {
            push_labels(*way.path, copy.data, first_word.with_label(0).without_bottom().wire(),
                        hash_of(packet));
            count(way, context_.traffic, kEthernetSize + way.path->header_bytes() + packet.length);
        }
    }

    // Within the neighbor's plain MTU.
    rte_mbuf* send(const BierPacket& packet, const Branch& branch, tables::Selection way,
                   net::Shim first_word, bool is_last) {
        const tables::Neighbor& neighbor = *way.neighbor;
        const unsigned prefix =
            kEthernetSize + (way.path != nullptr ? way.path->header_bytes() : 0);
        const Packet copy = is_last && packet.headroom() >= prefix
                                ? Packet(packet)
                                : duplicate(packet, prefix, neighbor.port);
        if (copy.mbuf == nullptr) [[unlikely]] {
            return lose(Drop::no_buffer);
        }
        address(copy, packet, branch, way, first_word);
        neighbor.rewrite.write(copy.data - prefix, ether_type_of(*packet.bift));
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

    rte_mbuf* decapsulate(const BierPacket& packet, tables::InterfaceId id, bool is_last) {
        const tables::Interface& interface = context_.tables.interfaces[id];
        Packet payload = packet;
        if (const std::optional<Drop> fault = find_payload(packet, payload)) [[unlikely]] {
            return lose(*fault);
        }
        if (!has_receivers(context_.tables, id, payload)) {
            return lose(Drop::no_receiver);
        }
        if (payload.length > interface.mtu) [[unlikely]] {
            return deliver_fragments(payload, interface, !packet.imposed_here);
        }
        // The TTL changes, so a payload that other copies share must stay as it is.
        if (!is_last || rte_mbuf_refcnt_read(packet.mbuf) > 1) {
            payload = copier_.copy(payload.data, payload.length, kMaxLinkHeader);
        }
        if (payload.mbuf == nullptr) [[unlikely]] {
            return lose(Drop::no_buffer);
        }
        deliver(payload, interface, !packet.imposed_here);
        return payload.mbuf;
    }

    [[gnu::cold, gnu::noinline]] rte_mbuf* deliver_fragments(const Packet& payload,
                                                             const tables::Interface& interface,
                                                             bool decrement_ttl) {
        if (!Fragmenter::can_cut(payload, 0, interface.mtu)) {
            return lose(Drop::mtu_exceeded);
        }
        Fragmenter fragments(context_, payload, 0, interface.mtu);
        for (Packet fragment; (fragment = fragments.next()).mbuf != nullptr;) {
            deliver(fragment, interface, decrement_ttl);
        }
        return nullptr;
    }

    void deliver(const Packet& payload, const tables::Interface& interface, bool decrement_ttl) {
        send_on(context_, payload, ether_type_of_ip(payload.data), interface,
                prepare_for_hosts(payload.data, decrement_ttl));
    }

    rte_mbuf* lose(Drop cause) {
        context_.drops.count(cause);
        return nullptr;
    }

    Context& context_;
    const tables::Neighbor* neighbors_;
    BranchFinder finder_;
    Copier<Lanes> copier_;
};

}  // namespace

void bier_replicate(Context& context) {
    net::with_vectors(context.vector_code, [&]<typename Lanes>(std::type_identity<Lanes>) {
        Replicator<Lanes>(context).replicate_all(
            std::span(context.replicate).first(std::exchange(context.replicate_count, 0)));
    });
}

}  // namespace braid::stages
