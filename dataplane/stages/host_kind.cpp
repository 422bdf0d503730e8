#include "dataplane/stages/host_kind.hpp"

namespace braid::stages {
namespace {

using host::Kind;

Kind kind_of_icmpv6(unsigned type) {
    if (type >= 133 && type <= 137) {  // RFC 4861
        return Kind::nd;
    }
    return (type >= 130 && type <= 132) || type == 143 ? Kind::membership : Kind::icmp;  // RFC 3810
}

}  // namespace

net::NextHeader upper_layer_of(const Packet& packet) {
    if (net::ip_version(packet.data) == 6) {
        return net::next_header_to_process(packet.data, packet.length);
    }
    const auto& ip = net::header_at<net::Ipv4Header>(packet.data);
    const bool is_hidden = ip.is_fragment() && ip.protocol != IPPROTO_ICMP;
    return {is_hidden ? unsigned{IPPROTO_NONE} : ip.protocol, ip.header_length()};
}

std::optional<Kind> host_kind_of(const Packet& packet) {
    const auto [protocol, offset] = upper_layer_of(packet);
    const bool is_ipv4 = net::ip_version(packet.data) == 4;
    const std::uint8_t* header = packet.data + offset;
    if (offset >= packet.length) {
        return std::nullopt;
    }
    if (is_ipv4 && (protocol == IPPROTO_ICMP || protocol == IPPROTO_IGMP)) {
        return protocol == IPPROTO_ICMP ? Kind::icmp : Kind::membership;
    }
    if (!is_ipv4 && protocol == IPPROTO_ICMPV6) {
        return kind_of_icmpv6(header[0]);
    }
    if (!is_ipv4 && protocol == IPPROTO_FRAGMENT && header[0] == IPPROTO_ICMPV6) {
        return Kind::icmp;
    }
    if (protocol != IPPROTO_UDP || offset + sizeof(net::UdpHeader) > packet.length) {
        return std::nullopt;
    }
    const unsigned from = net::header_at<net::UdpHeader>(header).source_port.host();
    const unsigned to = net::header_at<net::UdpHeader>(header).destination_port.host();
    if (to == host::kSbfdPort || from == host::kSbfdPort) {
        return Kind::sbfd;
    }
    // What has crossed a router is no BFD of ours, and must not use up its rate (RFC 5881 section
    // 5).
    return to == host::kBfdPort && net::ttl_of_ip(packet.data) == UINT8_MAX
               ? std::optional(Kind::bfd)
               : std::nullopt;
}

bool is_probe(const Packet& packet) {
    const bool is_to_loopback =
        net::ip_version(packet.data) == 4
            ? net::is_probe_loopback(net::header_at<net::Ipv4Header>(packet.data).destination)
            : net::is_probe_loopback(net::header_at<net::Ipv6Header>(packet.data).destination);
    return is_to_loopback && host_kind_of(packet) == Kind::sbfd;
}

}  // namespace braid::stages
