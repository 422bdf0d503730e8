#include <array>

#include <fmt/core.h>

#include "control/cli/decode/layouts.hpp"

namespace braid::cli {
namespace {

using model::Family;

// RFC 8955 section 4.2.2.1 and RFC 8956 section 3.1. A pattern with an offset stays hex.
void show_prefix(Fields& f, Family family) {
    std::array<std::uint8_t, 16> address{};
    const std::size_t size = family == Family::ipv4 ? 4 : 16;
    const std::uint32_t length = f.show("prefix-length", 1);
    if ((family == Family::ipv6 && f.show("offset", 1) != 0) || length > 8 * size) {
        return;
    }
    std::ranges::copy(f.take((length + 7) / 8), address.begin());
    f.set(
        "prefix",
        fmt::format("{}/{}", model::IpAddress(std::span(address).first(size)).to_string(), length));
}

// RFC 8955 section 4.2.1, as "=80 or >=1024 and <2048", or "all 0x2 and not any 0x10".
void show_conditions(Fields& f, bool bitmask) {
    constexpr std::uint8_t kLast = 0x80;
    constexpr std::uint8_t kAnd = 0x40;
    std::string text;
    for (std::uint8_t op = 0; (op & kLast) == 0 && f.remaining() > 0;) {
        op = f.u8();
        std::uint64_t value = 0;
        for (const std::uint8_t byte : f.take(1U << (op >> 4 & 0x3))) {
            value = value << 8 | byte;
        }
        text += text.empty() ? "" : (op & kAnd) != 0 ? " and " : " or ";
        text += bitmask
                    ? fmt::format("{} {:#x}",
                                  name_among({"any", "all", "not any", "not all"}, op & 0x3), value)
                    : fmt::format("{}{}",
                                  name_among({"false ", "=", ">", ">=", "<", "<=", "!=", "true "},
                                             op & 0x7),
                                  value);
    }
    f.set("match", text);
}

}  // namespace

// RFC 9168 figure 4.
bool show_multicast_flow(Fields& tlv, std::uint16_t type) {
    const bool ipv4 = type == tlv.code_points().ipv4_flow_tlv;
    if (!ipv4 && type != tlv.code_points().ipv6_flow_tlv) {
        return false;
    }
    tlv.set("name", ipv4 ? "IPV4-MULTICAST-FLOW" : "IPV6-MULTICAST-FLOW");
    tlv.show_flags(2, {{0x2, "any-source"}, {0x1, "any-group"}});
    tlv.show("source-length", 1);
    tlv.show("group-length", 1);
    tlv.show_address("source", ipv4 ? Family::ipv4 : Family::ipv6);
    tlv.show_address("group", ipv4 ? Family::ipv4 : Family::ipv6);
    return true;
}

bool show_flow_component(Fields& tlv, std::uint16_t type, Family family) {
    constexpr std::uint16_t kSourcePrefix = 2;
    constexpr std::uint16_t kTcpFlags = 9;
    constexpr std::uint16_t kFragment = 12;
    if (show_multicast_flow(tlv, type)) {
        return true;
    }
    const std::string_view name =
        name_among({"", "DESTINATION-PREFIX", "SOURCE-PREFIX", "IP-PROTOCOL", "PORT",
                    "DESTINATION-PORT", "SOURCE-PORT", "ICMP-TYPE", "ICMP-CODE", "TCP-FLAGS",
                    "PACKET-LENGTH", "DSCP", "FRAGMENT", "FLOW-LABEL"},
                   type);
    if (name.empty()) {
        return false;
    }
    tlv.set("name", name);
    if (type <= kSourcePrefix) {
        show_prefix(tlv, family);
    } else {
        show_conditions(tlv, type == kTcpFlags || type == kFragment);
    }
    return true;
}

}  // namespace braid::cli
