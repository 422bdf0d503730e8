// Picks each unicast packet's path and next hop, and writes its labels or its SRv6 header, and its
// Ethernet header. The burst goes through one short step at a time, so that the cache misses of its
// packets overlap.
//
// Exits: egress; forward_one, and so its exits.

#include "dataplane/stages/rewrite.hpp"
#include "dataplane/stages/stages.hpp"
#include "dataplane/stages/way_finder.hpp"

namespace braid::stages {
namespace {

template <typename Lanes>
class Forwarder {
public:
    Forwarder(Context& context, Slots slots)
        : context_(context),
          burst_(context.burst),
          slots_(slots),
          ways_(context.tables.selector(), slots, burst_.targets, burst_.hashes) {}

    void run() {
        plan_frames();
        prefetch_counters(counted_, ways_.counters);
        prefetch_counters(ways_.composite, ways_.composite_counters);
        std::atomic_signal_fence(std::memory_order_acquire);  // a MAC is read after its plain_mtu
        push_long_headers();
        write_frames();
        count_frames(ready_ & ways_.composite, ways_.composite_counters);
        enqueue();
    }

private:
    void plan_frames() {
        using net::is_equal, tables::Encapsulation;
        constexpr std::uint32_t kEthernet = sizeof(net::EthernetHeader);
        for_groups<Lanes>(ways_.found, [&](const Group<Lanes>& group) {
            const Lanes header_bytes = ways_.header(group) & ~3U;
            const Lanes encapsulation = ways_.header(group) & 3U;
            const Lanes length = group.read(burst_.lengths) + header_bytes;
            const Lanes payload_type = group.read(burst_.ether_types);
            const Lanes is_srv6 = is_equal(encapsulation, unsigned(Encapsulation::srv6));
            const Lanes is_labeled = ~is_equal(header_bytes, 0) & ~is_srv6;
            const Lanes is_ready =
                ~net::is_less(group.read(ways_.plain_mtus), length) &
                (is_labeled | ~is_equal(payload_type, RoutedPacket::kOpaque.raw()));
            ready_ |= group.where(is_ready);
            counted_ |= group.where(~is_equal(group.read(ways_.counters), tables::kNoCounter));
            labeled_ |= group.where(is_labeled);
            long_ |= group.where(net::is_less(tables::Path::kInnerBytes, header_bytes) |
                                 is_equal(encapsulation, unsigned(Encapsulation::entropy_labels)));
            srv6_ |= group.where(is_srv6);
            const Lanes type =
                net::blend(is_srv6, Lanes{} + net::kEtherTypeIpv6.raw(), payload_type);
            group.write(ether_types_,
                        net::blend(is_labeled, Lanes{} + net::kEtherTypeMpls.raw(), type));
            group.write(prefixes_, kEthernet + header_bytes);
            group.write(lengths_, kEthernet + length);
        });
    }

    const tables::Path& path_of(std::size_t slot) const { return ways_.path(slot); }
    net::Be32 shim_of(std::size_t slot) const { return net::Be32::from_raw(burst_.shims[slot]); }

    void push_long_headers() {
        for (const std::size_t slot : (ready_ & long_)) {
            prefetch_header(path_of(slot));
        }
        for (const std::size_t slot : (ready_ & long_) - srv6_) {
            push_labels(path_of(slot), burst_.data[slot], shim_of(slot), burst_.hashes[slot]);
        }
        for (const std::size_t slot : (ready_ & srv6_)) {
            Packet packet = burst_.packet(slot);
            if (context_.make_headroom(packet, prefixes_[slot])) [[likely]] {
                burst_.data[slot] = packet.data;
                push_srv6(path_of(slot), packet.data, burst_.routed(slot));
            } else {
                ready_.remove(slot);
            }
        }
    }

    void prefetch_counters(Slots slots, const Column& counters) const {
        slots.for_each([&, traffic = context_.traffic](std::size_t slot) {
            traffic.prefetch(counters[slot]);
        });
    }

    void count_frames(Slots slots, const Column& counters) const {
        for (const std::size_t slot : slots) {
            context_.traffic.count(counters[slot], lengths_[slot]);
        }
    }

    void write_frames() const {
        const Burst& burst = burst_;
        const auto move_and_address = [&](std::size_t slot, std::uint8_t* data, net::Be16 type) {
            std::uint8_t* frame = data - prefixes_[slot];
            set_frame(burst.mbufs[slot], frame, lengths_[slot]);
            ways_.neighbor(slot).rewrite.write(frame, type);
        };

        // Additions to one counter wait for each other, which the rest of this loop hides.
        const Slots short_labels = (ready_ & labeled_) - long_;
        short_labels.for_each([&, traffic = context_.traffic](std::size_t slot) {
            std::uint8_t* data = burst.data[slot];
            traffic.count(ways_.counters[slot], lengths_[slot]);
            push_inner_labels(path_of(slot), data, net::Be32::from_raw(burst.shims[slot]));
            move_and_address(slot, data, net::kEtherTypeMpls);
        });

        const Slots unmoved = ready_ & (burst.as_received - labeled_ - srv6_);
        unmoved.for_each([&](std::size_t slot) {
            ways_.neighbor(slot).rewrite.write_addresses(burst.data[slot] -
                                                         sizeof(net::EthernetHeader));
        });
        for (const std::size_t slot : ready_ - short_labels - unmoved) {
            move_and_address(slot, burst.data[slot], net::Be16::from_raw(ether_types_[slot]));
        }
        count_frames((ready_ & counted_) - short_labels, ways_.counters);
    }

    // In order of arrival, so that a flow's fragments keep their place among its other packets.
    void enqueue() const {
        const std::uint32_t first_port = ways_.ports[*slots_.begin()];
        Slots to_first_port;
        Lanes bytes{};
        for_groups<Lanes>(ready_, [&](const Group<Lanes>& group) {
            to_first_port |= group.where(net::is_equal(group.read(ways_.ports), first_port));
            bytes += group.read(lengths_) & net::to_mask(group.is_member());
        });
        if (to_first_port == Slots::first(slots_.size())) {
            return context_.egress.send_first(slots_.size(), first_port, burst_.mbufs,
                                              net::sum(bytes));
        }
        for (const std::size_t slot : slots_) {
            if (ready_.contains(slot)) [[likely]] {
                context_.egress.send(ways_.ports[slot], burst_.mbufs[slot]);
            } else {
                forward_one(context_, slot, ways_.selection(slot));
            }
        }
    }

    Context& context_;
    Burst& burst_;
    const Slots slots_;
    const WayFinder<Lanes> ways_;
    // These fit an untagged frame to a known MAC, and need no more than this file's steps.
    Slots ready_;
    Slots labeled_;
    Slots srv6_;
    Slots long_;  // their headers are more than a path's inner labels
    Slots counted_;
    // Of the frames.
    Column ether_types_;
    Column prefixes_;  // the bytes that go in front of the packet
    Column lengths_;
};

}  // namespace

void forward(Context& context) {
    net::with_vectors(context.vector_code, [&]<typename Lanes>(std::type_identity<Lanes>) {
        Forwarder<Lanes>(context, context.forward.take()).run();
    });
}

}  // namespace braid::stages
