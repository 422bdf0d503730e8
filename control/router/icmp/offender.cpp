#include "control/router/icmp/offender.hpp"

#include <algorithm>
#include <climits>

#include <netinet/in.h>

#include "dataplane/net/ip.hpp"
#include "dataplane/net/mpls.hpp"

namespace braid::router {
namespace {

constexpr std::size_t kMaxQuotedLabels = 64;

UpperLayer upper_layer_of_ipv4(ByteView bytes) {
    const auto& ip = net::header_at<net::Ipv4Header>(bytes.data());
    return {ip.protocol, ip.header_length(), offsetof(net::Ipv4Header, protocol),
            (ip.fragment.host() & net::Ipv4Header::kOffset) != 0};
}

// RFC 8200 section 4. It stops at a header that is cut short.
UpperLayer upper_layer_of_ipv6(ByteView bytes) {
    constexpr std::size_t kUnit = 8;
    constexpr std::size_t kFirst = offsetof(net::Ipv6Header, next_header);
    UpperLayer upper{bytes[kFirst], sizeof(net::Ipv6Header), kFirst};
    while (!upper.is_later_fragment && upper.offset + kUnit <= bytes.size() &&
           (upper.protocol == IPPROTO_HOPOPTS || upper.protocol == IPPROTO_DSTOPTS ||
            upper.protocol == IPPROTO_ROUTING || upper.protocol == IPPROTO_FRAGMENT)) {
        const ByteView header = bytes.subspan(upper.offset);
        const bool is_fragment = upper.protocol == IPPROTO_FRAGMENT;
        const std::size_t size = is_fragment ? kUnit : kUnit * (header[1] + 1);
        if (size > header.size()) {
            break;
        }
        upper = {header[0], upper.offset + size, upper.offset,
                 is_fragment && net::header_at<net::Be16>(&header[2]).host() >= kUnit};
    }
    return upper;
}

}  // namespace

std::optional<Offender> Offender::parse(ByteView packet, bool is_labeled) {
    const std::size_t depth = is_labeled ? net::stack_bytes(packet).value_or(UINT_MAX) : 0;
    if (depth > kMaxQuotedLabels * net::Shim::kSize) {
        return std::nullopt;
    }
    ByteView bytes = packet.subspan(depth);
    const auto ip = IpPacket::parse(bytes);
    if (!ip) {
        return std::nullopt;
    }
    bytes = bytes.first(ip->payload.data() + ip->payload.size() - bytes.data());  // without padding
    if (!ip->source.is_ipv4()) {
        return Offender{packet.first(depth), bytes, *ip, upper_layer_of_ipv6(bytes)};
    }
    if (!net::header_at<net::Ipv4Header>(bytes.data()).has_good_checksum()) {
        return std::nullopt;
    }
    return Offender{packet.first(depth), bytes, *ip, upper_layer_of_ipv4(bytes)};
}

std::optional<Offender> Offender::inner() const {
    const bool is_labeled = upper.protocol == IPPROTO_MPLS;
    if (ip.source.is_ipv4() || upper.is_later_fragment ||
        (upper.protocol != IPPROTO_IPIP && upper.protocol != IPPROTO_IPV6 && !is_labeled)) {
        return std::nullopt;
    }
    return parse(bytes.subspan(upper.offset), is_labeled);
}

bool Offender::is_error() const {
    const bool is_ipv4 = ip.source.is_ipv4();
    if (upper.is_later_fragment ||
        upper.protocol != (is_ipv4 ? int{IPPROTO_ICMP} : int{IPPROTO_ICMPV6})) {
        return false;
    }
    if (upper.offset == bytes.size()) {
        return true;
    }
    const std::uint8_t type = bytes[upper.offset];
    constexpr auto kErrors = std::to_array<std::uint8_t>({3, 4, 5, 11, 12});  // RFC 1122, 3.2.2
    constexpr std::uint8_t kFirstInformational = 128;
    constexpr std::uint8_t kRedirect = 137;
    return is_ipv4 ? std::ranges::count(kErrors, type) > 0
                   : type < kFirstInformational || type == kRedirect;
}

bool names_one_node(const model::IpAddress& address) {
    const ByteView bytes = address.bytes();
    if (address.is_ipv4()) {
        return bytes[0] != 0 && bytes[0] != 127 && bytes[0] < 224;
    }
    // Unspecified, loopback, and IPv4's addresses in IPv6's form all start with 80 zeros.
    return !address.is_multicast() && !address.masked(80).is_unspecified();
}

}  // namespace braid::router
