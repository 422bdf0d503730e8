#include "control/router/liveness/envelope.hpp"

#include <algorithm>

#include "control/router/forwarding/encapsulation.hpp"
#include "dataplane/net/mpls.hpp"
#include "dataplane/net/srv6.hpp"

namespace braid::router::bfd {
namespace {

using model::IpAddress;

// Labels of four bytes or SIDs of sixteen follow, to the end of the datagram.
using WayBackTag = std::array<std::uint8_t, 4>;
constexpr WayBackTag kLabelsBack{'B', 'R', 'P', 'L'};
constexpr WayBackTag kSidsBack{'B', 'R', 'P', 'S'};

void append(Bytes& bytes, ByteView more) {
    bytes.insert(bytes.end(), more.begin(), more.end());
}

Bytes label_stack(const std::vector<model::Label>& labels) {
    Bytes bytes(labels.size() * net::Shim::kSize);
    for (std::size_t i = 0; i < labels.size(); ++i) {
        net::Shim(labels[i], i + 1 == labels.size(), UINT8_MAX).write(&bytes[i * net::Shim::kSize]);
    }
    return bytes;
}

void append_way_back(Bytes& bytes, const Segments& way) {
    if (!way.sids.empty()) {
        append(bytes, kSidsBack);
        for (const IpAddress& sid : way.sids) {
            append(bytes, sid.bytes());
        }
    } else if (!way.labels.empty()) {
        append(bytes, kLabelsBack);
        append(bytes, label_stack(way.labels));
    }
}

// Anything else is taken for padding.
Segments read_way_back(ByteView bytes) {
    const auto holds = [&](const WayBackTag& tag, std::size_t size, std::size_t most) {
        return bytes.size() > tag.size() && std::ranges::equal(bytes.first(tag.size()), tag) &&
               (bytes.size() - tag.size()) % size == 0 && bytes.size() - tag.size() <= most * size;
    };
    Segments way;
    if (holds(kLabelsBack, net::Shim::kSize, model::kMaxLabelsInPath)) {
        for (std::size_t at = kLabelsBack.size(); at < bytes.size(); at += net::Shim::kSize) {
            way.labels.push_back(net::Shim::read(&bytes[at]).label());
        }
    } else if (holds(kSidsBack, sizeof(net::Ipv6Address), model::kMaxSidsInPath)) {
        for (std::size_t at = kSidsBack.size(); at < bytes.size(); at += sizeof(net::Ipv6Address)) {
            way.sids.emplace_back(bytes.subspan(at, sizeof(net::Ipv6Address)));
        }
    }
    return way;
}

// Gives an IPv6 packet an SRH. Its checksum is for the last SID already (RFC 8200 section 8.1).
Bytes with_srh(ByteView packet, const IpAddress& source, const std::vector<IpAddress>& sids) {
    Bytes bytes = srv6_header(source, sids, false);
    const ByteView datagram = packet.subspan(sizeof(net::Ipv6Header));
    net::complete_encapsulation(bytes.data(), bytes.size(), datagram.size(), IPPROTO_UDP,
                                kNetworkControl, 0, UINT8_MAX);
    append(bytes, datagram);
    return bytes;
}

// Across a veth, Linux leaves the sum of the pseudo-header for a NIC that isn't there to finish.
bool has_offloaded_checksum(const IpPacket& ip, const net::UdpHeader& udp) {
    Bytes addresses;
    append(addresses, ip.source.bytes());
    append(addresses, ip.destination.bytes());
    return internet_checksum(addresses, IPPROTO_UDP + udp.length.host()) + udp.checksum.host() ==
           UINT16_MAX;
}

}  // namespace

Outgoing Envelope::wrap(const ControlPacket& packet) const {
    Bytes data = packet.encode();
    append_way_back(data, way_back);
    const IpFields fields{.source = source,
                          .destination = segments.sids.empty() ? destination : segments.sids.back(),
                          .ttl = ttl,
                          .traffic_class = kNetworkControl};
    const Bytes ip = build_udp(fields, source_port, destination_port, data);
    if (!segments.sids.empty()) {
        return {{way, net::kEtherTypeIpv6, to, mac}, with_srh(ip, source, segments.sids)};
    }
    Bytes bytes = label_stack(segments.labels);
    append(bytes, ip);
    return {{way, segments.empty() ? ether_type_of(source) : net::kEtherTypeMpls, to, mac},
            std::move(bytes)};
}

std::optional<Incoming> Incoming::unwrap(ByteView bytes) {
    const auto ip = IpPacket::parse(bytes);
    if (!ip || ip->payload.size() < sizeof(net::UdpHeader)) {
        return std::nullopt;
    }
    const auto udp = net::load<net::UdpHeader>(ip->payload.data());
    if (udp.length.host() != ip->payload.size() ||
        !(ip->has_good_checksum() || has_offloaded_checksum(*ip, udp))) {
        return std::nullopt;
    }
    const ByteView data = ip->payload.subspan(sizeof udp);
    const auto packet = ControlPacket::parse(data);
    if (!packet) {
        return std::nullopt;
    }
    return Incoming{static_cast<const IpFields&>(*ip), udp.source_port.host(),
                    udp.destination_port.host(), *packet,
                    read_way_back(data.subspan(ControlPacket::kSize))};
}

IpAddress loopback_of(model::Family family) {
    return IpAddress(ByteView(net::kProbeLoopback).last(family == model::Family::ipv4 ? 4 : 16));
}

}  // namespace braid::router::bfd
