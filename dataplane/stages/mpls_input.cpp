// Swaps and pops labels, with the TTLs of RFC 3443's uniform model.
//
// Exits: forward, ipv4, ipv6, bier_over_mpls; the host stack; mpls-header, unknown-label,
// mpls-payload, ttl-expired, control-limit.

#include <optional>

#include "dataplane/net/flow_hash.hpp"
#include "dataplane/net/ip.hpp"
#include "dataplane/stages/exceptions.hpp"
#include "dataplane/stages/stages.hpp"

namespace braid::stages {
namespace {

using net::Shim;
using tables::LabelAction;

// Removes the top label and gives its TTL to what it exposes, whose type it returns. Drops the
// packet if the stack is cut short.
std::optional<net::Be16> pop(Context& context, Packet& packet, Shim top) {
    packet.advance(Shim::kSize);
    if (!top.is_bottom()) {
        if (packet.length < Shim::kSize) {
            context.drop(packet.mbuf, Drop::mpls_header);
            return std::nullopt;
        }
        Shim::read(packet.data).with_ttl(top.ttl()).write(packet.data);
        return net::kEtherTypeMpls;
    }
    if (auto& ip = net::header_at<net::Ipv4Header>(packet.data); ip.fits(packet.length)) {
        ip.set_ttl(top.ttl());
        packet.length = ip.total_length.host();
        return net::kEtherTypeIpv4;
    }
    if (auto& ip = net::header_at<net::Ipv6Header>(packet.data); ip.fits(packet.length)) {
        ip.hop_limit = top.ttl();
        packet.length = ip.total_length();
        return net::kEtherTypeIpv6;
    }
    return RoutedPacket::kOpaque;
}

// Pops a label that ends here. Returns whether another lies beneath.
bool terminate(Context& context, unsigned slot, Packet& packet, Shim top) {
    const std::optional<net::Be16> exposed = pop(context, packet, top);
    if (exposed == net::kEtherTypeIpv4) {
        context.pass(context.ipv4, slot, packet);
    } else if (exposed == net::kEtherTypeIpv6) {
        context.pass(context.ipv6, slot, packet);
    } else if (exposed == RoutedPacket::kOpaque) {
        context.drop(packet.mbuf, Drop::mpls_payload);
    }
    return exposed == net::kEtherTypeMpls;
}

// RFC 6790 section 4.1: the indicator and the entropy label go together.
bool terminate_entropy(Context& context, unsigned slot, Packet& packet, Shim indicator) {
    if (indicator.is_bottom()) {
        context.drop(packet.mbuf, Drop::mpls_header);
        return false;
    }
    return terminate(context, slot, packet, indicator) &&
           terminate(context, slot, packet, Shim::read(packet.data));
}

void swap_or_pop(Context& context, unsigned slot, Packet packet, Shim top,
                 tables::LabelEntry entry) {
    if (top.ttl() <= 1) [[unlikely]] {
        return expire_label(context, packet);
    }
    const std::uint32_t hash =
        entry.is_balanced() ? net::hash_mpls(context.hash_seed, packet.data, packet.length) : 0;
    top = top.with_ttl(top.ttl() - 1);
    net::Be16 ether_type = net::kEtherTypeMpls;
    if (entry.action() == LabelAction::swap) {
        top.with_label(entry.out_label()).write(packet.data);
        top = top.without_bottom();
    } else if (const auto exposed = pop(context, packet, top)) {
        ether_type = *exposed;
    } else {
        return;
    }
    context.pass(context.forward, slot,
                 RoutedPacket{.mbuf = packet.mbuf,
                              .data = packet.data,
                              .length = static_cast<std::uint16_t>(packet.length),
                              .ether_type = ether_type,
                              .shim = top.with_label(0).wire(),
                              .hash = hash,
                              .target = entry.target()});
}

// Returns whether the packet is still here, with another label on top.
bool switch_top_label(Context& context, unsigned slot, Packet& packet) {
    const Shim top = Shim::read(packet.data);
    const tables::LabelEntry entry = context.tables.labels.find(top.label());
    if (entry.action() == LabelAction::swap || entry.action() == LabelAction::pop) [[likely]] {
        swap_or_pop(context, slot, packet, top, entry);
    } else if (entry.action() == LabelAction::bier) {
        context.pass(context.bier_over_mpls, slot, packet);
    } else if (entry.action() == LabelAction::terminate) {
        return terminate(context, slot, packet, top);
    } else if (top.label() == net::kEntropyLabelIndicator) {
        return terminate_entropy(context, slot, packet, top);
    } else {
        context.drop(packet.mbuf, Drop::unknown_label);
    }
    return false;
}

// Swaps top labels as swap_or_pop() does, and passes on BIER. Returns the other packets, untouched.
template <typename Lanes>
Slots switch_usual_labels(Context& context, Slots slots) {
    Burst& burst = context.burst;
    Column tops, labels;
    for_groups<Lanes>(slots, [&](const Group<Lanes>& group) {
        const auto headers = burst.headers_of(group);
        const Lanes top = net::swap_bytes(net::lanes_from<Lanes>(
            [&](unsigned lane) { return net::load<std::uint32_t>(headers(lane)); }));
        group.write(tops, top);
        group.write(labels, top >> 12 & net::to_mask(group.is_member()));
    });
    Slots swapped, balanced, bier;
    for_groups<Lanes>(slots, [&](const Group<Lanes>& group) {
        const Lanes top = group.read(tops);
        const auto entries = context.tables.labels.find_all<Lanes>(group.keys(labels));
        const Lanes is_whole = ~net::is_less(group.read(burst.lengths), Shim::kSize);
        const Lanes swaps =
            is_whole & entries.have(LabelAction::swap) & net::is_less(1U, top & 0xff);
        bier |= group.where(is_whole & entries.have(LabelAction::bier));
        if (group.where(swaps).empty()) {
            return;
        }
        swapped |= group.where(swaps);
        balanced |= group.where(swaps & entries.are_balanced());

        const Lanes kept = (top & 0xfff) - 1;  // TC, S and the outgoing TTL
        group.write(tops, net::swap_bytes(entries.out_label() << 12 | kept));
        group.update(burst.shims, swaps, net::swap_bytes(kept) & ~net::kBottomBit);
        group.update(burst.ether_types, swaps, Lanes{} + net::kEtherTypeMpls.raw());
        group.update(burst.hashes, swaps, Lanes{});
        group.update(burst.targets, swaps, entries.target);
    });
    for (const std::size_t slot : balanced) {
        burst.hashes[slot] =
            net::hash_mpls(context.hash_seed, burst.data[slot], burst.lengths[slot]);
    }
    swapped.for_each([&](std::size_t slot) { net::store(burst.data[slot], tops[slot]); });
    context.forward |= swapped;
    context.bier_over_mpls |= bier;
    return slots - swapped - bier;
}

[[gnu::flatten]] void switch_other_labels(Context& context, Slots slots) {
    for (const unsigned slot : slots) {
        Packet packet = context.burst.packet(slot);
        if (packet.length < Shim::kSize) [[unlikely]] {
            context.drop(packet.mbuf, Drop::mpls_header);
            continue;
        }
        while (switch_top_label(context, slot, packet)) {
        }
    }
}

}  // namespace

void mpls_input(Context& context) {
    Slots slots = context.mpls.take();
    net::with_vectors(context.vector_code, [&]<typename Lanes>(std::type_identity<Lanes>) {
        slots = switch_usual_labels<Lanes>(context, slots);
    });
    switch_other_labels(context, slots);
}

}  // namespace braid::stages
