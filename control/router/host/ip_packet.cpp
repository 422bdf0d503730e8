#include "control/router/host/ip_packet.hpp"

#include <algorithm>
#include <atomic>

#include "dataplane/net/srv6.hpp"

namespace braid::router {
namespace {

using model::IpAddress;
using net::Be16;
using net::Ipv4Header;
using net::Ipv6Header;

constexpr std::array<std::uint8_t, 4> kIpv4RouterAlert{0x94, 4, 0, 0};
constexpr std::array<std::uint8_t, 4> kIpv6RouterAlert{5, 2, 0, 0};  // for MLD

std::uint32_t sum_of(ByteView bytes) {
    std::uint32_t sum = 0;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        sum += bytes[i] << (i % 2 == 0 ? 8 : 0);
    }
    return sum;
}

// ICMP and IGMP have no pseudo-header.
std::uint16_t checksum_of(const IpFields& fields, ByteView payload) {
    const bool covers_addresses = fields.protocol == IPPROTO_UDP || !fields.source.is_ipv4();
    return internet_checksum(payload, covers_addresses ? sum_of(fields.source.bytes()) +
                                                             sum_of(fields.destination.bytes()) +
                                                             fields.protocol + payload.size()
                                                       : 0);
}

bool has_option(ByteView options, const std::array<std::uint8_t, 4>& option) {
    return std::search(options.begin(), options.end(), option.begin(), option.end()) !=
           options.end();
}

std::optional<IpPacket> parse_ipv4(ByteView bytes) {
    const auto& ip = net::header_at<Ipv4Header>(bytes.data());
    if (!ip.fits(UINT16_MAX) || ip.header_length() > bytes.size()) {
        return std::nullopt;
    }
    const ByteView whole = bytes.first(std::min<std::size_t>(bytes.size(), ip.total_length.host()));
    return IpPacket{
        {IpAddress(ip.source), IpAddress(ip.destination), ip.protocol, ip.ttl, ip.type_of_service,
         has_option(whole.first(ip.header_length()).subspan(sizeof ip), kIpv4RouterAlert)},
        whole.subspan(ip.header_length()),
        ip.is_fragment(),
        whole.size() < ip.total_length.host()};
}

IpPacket parse_ipv6(ByteView bytes) {
    const auto& ip = net::header_at<Ipv6Header>(bytes.data());
    const ByteView whole = bytes.first(std::min<std::size_t>(bytes.size(), ip.total_length()));
    const net::NextHeader next = net::next_header_to_process(whole.data(), whole.size());
    return {
        {IpAddress(ip.source), IpAddress(ip.destination), static_cast<std::uint8_t>(next.protocol),
         ip.hop_limit, static_cast<std::uint8_t>(ip.version_class_and_flow.host() >> 20),
         ip.next_header == IPPROTO_HOPOPTS &&
             has_option(whole.first(next.offset).subspan(sizeof ip), kIpv6RouterAlert)},
        whole.subspan(next.offset),
        next.protocol == IPPROTO_FRAGMENT,
        whole.size() < ip.total_length()};
}

Bytes ipv4_header(const IpFields& fields, std::size_t payload) {
    static std::atomic<std::uint16_t> identification{0};
    Bytes bytes(sizeof(Ipv4Header));
    if (fields.router_alert) {
        bytes.insert(bytes.end(), kIpv4RouterAlert.begin(), kIpv4RouterAlert.end());
    }
    auto& ip = net::header_at<Ipv4Header>(bytes.data());
    ip = {.version_and_length = static_cast<std::uint8_t>(0x40 | bytes.size() / 4),
          .type_of_service = fields.traffic_class,
          .total_length = Be16(bytes.size() + payload),
          .identification = Be16(++identification),
          .ttl = fields.ttl,
          .protocol = fields.protocol};
    std::ranges::copy(fields.source.bytes().first(4), ip.source.begin());
    std::ranges::copy(fields.destination.bytes().first(4), ip.destination.begin());
    ip.set_checksum();
    return bytes;
}

Bytes ipv6_header(const IpFields& fields, std::size_t payload) {
    Bytes bytes(sizeof(Ipv6Header));
    if (fields.router_alert) {
        const auto [type, length, high, low] = kIpv6RouterAlert;
        bytes.insert(bytes.end(), {fields.protocol, 0, type, length, high, low, 1, 0});  // and PadN
    }
    auto& ip = net::header_at<Ipv6Header>(bytes.data());
    ip = {.version_class_and_flow = net::Be32(6U << 28 | fields.traffic_class << 20),
          .payload_length = Be16(bytes.size() - sizeof ip + payload),
          .next_header = fields.router_alert ? std::uint8_t{IPPROTO_HOPOPTS} : fields.protocol,
          .hop_limit = fields.ttl};
    std::ranges::copy(fields.source.bytes(), ip.source.begin());
    std::ranges::copy(fields.destination.bytes(), ip.destination.begin());
    return bytes;
}

}  // namespace

std::uint16_t internet_checksum(ByteView bytes, std::uint32_t initial) {
    std::uint64_t sum = std::uint64_t{initial} + sum_of(bytes);
    while (sum > UINT16_MAX) {
        sum = (sum & UINT16_MAX) + (sum >> 16);
    }
    return ~sum;
}

std::optional<IpPacket> IpPacket::parse(ByteView bytes) {
    if (bytes.size() >= sizeof(Ipv4Header) && net::ip_version(bytes.data()) == 4) {
        return parse_ipv4(bytes);
    }
    if (bytes.size() >= sizeof(Ipv6Header) && net::ip_version(bytes.data()) == 6) {
        return parse_ipv6(bytes);
    }
    return std::nullopt;
}

// RFC 768 lets UDP over IPv4 go without.
bool IpPacket::has_good_checksum() const {
    if (is_cut_short || is_fragment ||
        payload.size() < (protocol == IPPROTO_UDP ? sizeof(net::UdpHeader) : 4)) {
        return false;
    }
    if (protocol == IPPROTO_UDP && payload[6] == 0 && payload[7] == 0) {
        return source.is_ipv4();
    }
    return checksum_of(*this, payload) == 0;
}

Bytes build_ip(const IpFields& fields, ByteView payload) {
    Bytes bytes = (fields.source.is_ipv4() ? ipv4_header : ipv6_header)(fields, payload.size());
    const std::size_t start = bytes.size();
    bytes.insert(bytes.end(), payload.begin(), payload.end());
    const std::uint16_t checksum = checksum_of(fields, payload);
    if (fields.protocol == IPPROTO_UDP) {
        net::header_at<net::UdpHeader>(&bytes[start]).checksum =
            Be16(checksum != 0 ? checksum : UINT16_MAX);
    } else if (fields.protocol == IPPROTO_ICMP || fields.protocol == IPPROTO_IGMP ||
               fields.protocol == IPPROTO_ICMPV6) {
        net::header_at<Be16>(&bytes[start + 2]) = Be16(checksum);
    }
    return bytes;
}

Bytes build_udp(IpFields fields, std::uint16_t source_port, std::uint16_t destination_port,
                ByteView data) {
    Bytes datagram(sizeof(net::UdpHeader) + data.size());
    net::store(datagram.data(), net::UdpHeader{Be16(source_port), Be16(destination_port),
                                               Be16(datagram.size()), Be16(0)});
    std::ranges::copy(data, datagram.begin() + sizeof(net::UdpHeader));
    fields.protocol = IPPROTO_UDP;
    return build_ip(fields, datagram);
}

net::Mac mac_of_group(const IpAddress& group) {
    return group.is_ipv4() ? net::multicast_mac(net::load<net::Ipv4Address>(group.bytes().data()))
                           : net::multicast_mac(net::load<net::Ipv6Address>(group.bytes().data()));
}

}  // namespace braid::router
