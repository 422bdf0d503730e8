#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "dataplane/net/byte_order.hpp"

namespace braid::net {

using Mac = std::array<std::uint8_t, 6>;

inline constexpr Be16 kEtherTypeIpv4{0x0800};
inline constexpr Be16 kEtherTypeArp{0x0806};
inline constexpr Be16 kEtherTypeVlan{0x8100};
inline constexpr Be16 kEtherTypeIpv6{0x86dd};
inline constexpr Be16 kEtherTypeMpls{0x8847};
inline constexpr Be16 kEtherTypeBier{0xab37};

struct [[gnu::may_alias]] EthernetHeader {
    Mac destination;
    Mac source;
    Be16 ether_type;
};
static_assert(sizeof(EthernetHeader) == 14);

// IEEE 802.1Q.
struct [[gnu::may_alias]] TaggedEthernetHeader {
    Mac destination;
    Mac source;
    Be16 tag_type;
    Be16 tag;
    Be16 ether_type;

    unsigned vlan() const { return tag.host() & 0xfff; }
};
static_assert(sizeof(TaggedEthernetHeader) == 18);

// A frame's addresses laid out as two words, so that two stores write them. The destination may
// change while it is being used.
class EthernetRewrite {
public:
    EthernetRewrite() = default;
    EthernetRewrite(const Mac& destination, const Mac& source) {
        set_source(source);
        set_destination(destination);
    }

    void set_source(const Mac& mac) {
        set_head(kDestinationBits, std::uint64_t{load<std::uint16_t>(&mac[0])} << 48);
        tail_ = load<std::uint32_t>(&mac[2]);
    }
    void set_destination(const Mac& mac) {
        std::uint64_t word = 0;
        std::memcpy(&word, mac.data(), mac.size());
        set_head(~kDestinationBits, word);
    }

    void write_addresses(std::uint8_t* frame) const {
        const std::uint32_t tail = tail_;
        store(frame, head_.load(std::memory_order_relaxed));
        store(frame + sizeof head_, tail);
    }
    void write(std::uint8_t* frame, Be16 ether_type) const {
        write_addresses(frame);
        header_at<EthernetHeader>(frame).ether_type = ether_type;
    }

private:
    static constexpr std::uint64_t kDestinationBits = 0xffff'ffff'ffff;

    void set_head(std::uint64_t kept, std::uint64_t bits) {
        head_.store((head_.load(std::memory_order_relaxed) & kept) | bits,
                    std::memory_order_relaxed);
    }

    std::atomic<std::uint64_t> head_{0};
    std::uint32_t tail_ = 0;
};

// RFC 1112 section 6.4.
inline Mac multicast_mac(const std::array<std::uint8_t, 4>& group) {
    return {0x01, 0x00, 0x5e, static_cast<std::uint8_t>(group[1] & 0x7f), group[2], group[3]};
}

// RFC 2464 section 7.
inline Mac multicast_mac(const std::array<std::uint8_t, 16>& group) {
    return {0x33, 0x33, group[12], group[13], group[14], group[15]};
}

}  // namespace braid::net
