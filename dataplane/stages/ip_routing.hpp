#pragma once

#include <array>

#include <rte_prefetch.h>

#include "dataplane/net/ip_lanes.hpp"
#include "dataplane/stages/context.hpp"

// What ipv4_input and ipv6_input do with their usual packets.
namespace braid::stages {

// Longest match, a level at a time for all packets, so that their cache misses overlap. The packets
// need not be sound. `Version` is a stage's description of its protocol.
template <typename Lanes, typename Version>
void look_up_routes(tables::PrefixTrie::Reader routes, Burst& burst, Slots slots) {
    std::array<Column, Version::kAddressWords> addresses;  // in host order
    Column indexes;
    for_groups<Lanes>(slots, [&](const Group<Lanes>& group) {
        const auto words =
            net::load_words<Lanes>(burst.headers_of(group, Version::kDestinationOffset));
        for (unsigned word = 0; word < addresses.size(); ++word) {
            group.write(addresses[word], net::swap_bytes(words[word]));
        }
        group.write(indexes, group.read(addresses[0]) >> 16 & net::to_mask(group.is_member()));
    });
    for (unsigned byte = 2; !slots.empty(); ++byte) {
        const Column& word = addresses[byte / 4 % addresses.size()];
        for_groups<Lanes>(slots.take(), [&](const Group<Lanes>& group) {
            const Lanes entries = routes.entries_at<Lanes>(group.keys(indexes));
            const Lanes goes_on = routes.goes_on(entries) & group.is_member();
            const Lanes next = group.read(word) >> (24 - byte % 4 * 8) & 0xff;
            group.write(indexes, routes.next_index(entries, next) & net::to_mask(goes_on));
            group.update(burst.targets, ~goes_on, routes.value_of(entries));
            slots |= group.where(goes_on);
        });
    }
}

// Three lines hold a set with its first five paths.
inline void prefetch_paths(const tables::TargetTable& table, Slots slots, const Column& targets) {
    if (table.outgrows_cache()) {
        slots.for_each([&, reader = table.reader()](std::size_t slot) {
            const auto* set = reinterpret_cast<const std::byte*>(&reader.find(targets[slot]));
            rte_prefetch0(set);
            rte_prefetch0(set + tables::kCacheLine);
            rte_prefetch0(set + 2 * tables::kCacheLine);
        });
    }
}

// Checks, hashes and routes the usual packets among `slots`, decrements their TTLs and passes them
// on. Returns the others, which have only their targets.
template <typename Lanes, typename Version>
Slots route_usual_packets(Context& context, Slots slots) {
    Burst& burst = context.burst;
    // Before the checks, so that the paths are on their way from memory meanwhile.
    look_up_routes<Lanes, Version>(Version::routes(context.tables), burst, slots);
    prefetch_paths(context.tables.targets, slots, burst.targets);

    Column ttl_words;
    Slots usual, multicast, padded, extended, to_sids;
    for_groups<Lanes>(slots, [&](const Group<Lanes>& group) {
        const auto ip =
            Version::inspect(context.hash_seed, burst.headers_of(group), group.read(burst.lengths));
        const Lanes is_usual = ~ip.unusual;
        usual |= group.where(is_usual);
        multicast |= group.where(is_usual & ip.is_multicast);
        extended |= group.where(is_usual & ip.has_extension);
        padded |= group.where(net::is_less(ip.length, group.read(burst.lengths)));
        group.update(burst.lengths, is_usual, ip.length);
        group.update(burst.hashes, is_usual, ip.hash);
        group.update(burst.ether_types, is_usual, Lanes{} + Version::kEtherType.raw());
        group.update(burst.shims, is_usual, ip.outgoing_ttl << 24 | net::kBottomBit);
        group.write(ttl_words, ip.ttl_word);
    });

    const Slots unicast = usual - multicast;
    if constexpr (Version::kEtherType == net::kEtherTypeIpv6) {
        for_groups<Lanes>(unicast, [&](const Group<Lanes>& group) {
            const Lanes sid = group.read(burst.targets) - tables::kFirstLocalSid;
            to_sids |=
                group.where(net::is_less(sid, tables::kMaxLocalSids) & ~net::is_less(sid, 0U));
        });
        for (const std::size_t slot : extended - to_sids) {
            burst.hashes[slot] = net::hash_ipv6(context.hash_seed, burst.data[slot]);
        }
    }
    (usual - to_sids).for_each([&](std::size_t slot) {
        net::store(burst.data[slot] + Version::kTtlWordOffset, ttl_words[slot]);
    });
    burst.as_received = burst.as_received - padded;
    context.srv6 |= to_sids;
    context.multicast |= multicast;
    context.forward |= unicast - to_sids;
    return slots - usual;
}

template <typename Version>
Slots route_usual_packets(Context& context, Slots slots) {
    net::with_vectors(context.vector_code, [&]<typename Lanes>(std::type_identity<Lanes>) {
        slots = route_usual_packets<Lanes, Version>(context, slots);
    });
    return slots;
}

}  // namespace braid::stages
