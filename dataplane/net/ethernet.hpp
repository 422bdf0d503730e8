#pragma once

#include <array>
#include <cstdint>

#include "dataplane/net/byte_order.hpp"

namespace braid::net {

using Mac = std::array<std::uint8_t, 6>;

inline constexpr Be16 kEtherTypeIpv4{0x0800};
inline constexpr Be16 kEtherTypeIpv6{0x86dd};
inline constexpr Be16 kEtherTypeMpls{0x8847};
inline constexpr Be16 kEtherTypeBier{0xab37};

struct [[gnu::may_alias]] EthernetHeader {
    Mac destination;
    Mac source;
    Be16 ether_type;
};
static_assert(sizeof(EthernetHeader) == 14);

// An Ethernet header laid out as two overlapping words, so that two stores write it.
class EthernetRewrite {
public:
    EthernetRewrite() = default;
    EthernetRewrite(const Mac& destination, const Mac& source) {
        std::memcpy(&destination_, destination.data(), destination.size());
        std::memcpy(&source_, source.data(), source.size());
    }

    void write(std::uint8_t* frame, Be16 ether_type) const {
        const std::uint64_t source_and_type = source_ | std::uint64_t{ether_type.raw()} << 48;
        store(frame, destination_);
        store(frame + sizeof(Mac), source_and_type);
    }

private:
    std::uint64_t destination_ = 0;
    std::uint64_t source_ = 0;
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
