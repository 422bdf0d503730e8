#include "control/router/icmp/icmp.hpp"

#include <algorithm>
#include <random>

#include <netinet/in.h>
#include <nlohmann/json.hpp>

#include "control/router/forwarding/dataplane_settings.hpp"

namespace braid::router {
namespace {

struct EchoTypes {
    std::uint8_t request;
    std::uint8_t reply;
};

EchoTypes echo_types_of(const model::IpAddress& address) {
    return address.is_ipv4() ? EchoTypes{8, 0} : EchoTypes{128, 129};
}

// The router keeps no path MTUs, so it cuts its replies to what IPv6 promises of any link.
constexpr unsigned kLongestEchoFragment = 1280;
constexpr unsigned kShortestEchoFragment = 68;

// For a packet to the router itself, which has no TCP and no UDP but its probes'.
std::optional<IcmpError> refusal_of(const Offender& offender) {
    using Cause = IcmpError::Cause;
    const IpPacket& ip = offender.ip;
    const bool is_ipv4 = ip.source.is_ipv4();
    const std::uint8_t protocol = offender.upper.protocol;
    if (offender.upper.is_later_fragment || (!is_ipv4 && ip.protocol == IPPROTO_NONE)) {
        return std::nullopt;
    }
    if (protocol == IPPROTO_UDP && !ip.is_cut_short && !ip.is_fragment &&
        (!ip.has_good_checksum() ||
         net::header_at<net::Be16>(&ip.payload[2]).host() == host::kBfdPort)) {
        return std::nullopt;  // RFC 1122 section 4.1.3.4, RFC 5881 section 5
    }
    if (protocol == IPPROTO_UDP || protocol == IPPROTO_TCP) {
        return IcmpError{Cause::no_port};
    }
    return IcmpError{Cause::no_protocol,
                     is_ipv4 ? 0 : static_cast<std::uint32_t>(offender.upper.named_at)};
}

std::optional<IcmpError> error_for(const host::Punted& packet, const Offender& offender) {
    using Cause = IcmpError::Cause;
    switch (packet.kind) {
    case host::Kind::time_exceeded:
        return IcmpError{Cause::ttl_expired};
    case host::Kind::too_big:
        return IcmpError{Cause::too_big, packet.detail};
    case host::Kind::parameter_problem:
        return IcmpError{Cause::bad_field, packet.detail, packet.code};
    case host::Kind::unreachable:
        if (packet.target == tables::kLocalAddress) {
            return refusal_of(offender);
        }
        return IcmpError{packet.target == tables::kNoRoute ? Cause::no_route : Cause::no_host};
    default:
        return IcmpError{Cause::no_host};
    }
}

}  // namespace

Icmp::Icmp(const HostSurroundings& around)
    : around_(around),
      sends_errors_(icmp_error_rate(around.config) != 0),
      identification_(std::random_device()()) {}

void Icmp::receive(const host::Punted& packet, Time now) {
    if (packet.kind != host::Kind::icmp) {
        return report(packet);
    }
    std::optional<IpPacket> ip = IpPacket::parse(packet.bytes);
    if (!ip) {
        ++counters_.malformed;
    } else if (!ip->is_fragment) {
        take(packet, *ip, false);
    } else if (const auto whole = reassembler_.add(packet, *ip, now)) {
        ip->protocol = icmp_protocol_of(ip->source);
        ip->payload = *whole;
        ip->is_fragment = false;
        take(packet, *ip, true);
    }
}

void Icmp::advance(Time now) {
    for (const host::Punted& first : reassembler_.advance(now)) {
        if (const auto offender = Offender::parse(first.bytes, false)) {
            send_error(first, *offender, {IcmpError::Cause::reassembly_expired});
        }
    }
}

void Icmp::take(const host::Punted& packet, const IpPacket& ip, bool was_fragmented) {
    if (ip.payload.size() < kIcmpHeaderSize || !ip.has_good_checksum()) {
        ++counters_.malformed;
    } else if (ip.payload[0] == echo_types_of(ip.source).request) {
        answer_echo(packet, ip, was_fragmented);
    } else if (ip.destination == around_.config.srv6.source) {
        const auto tunneled = TunnelError::parse(ip.payload);
        if (tunneled && tunneled->outer.ip.source == ip.destination) {
            relay(*tunneled,
                  tunneled->inner.ip.source.is_ipv4() ? tunneled->error.ipv4_reporter : ip.source);
        }
    }
}

// RFC 1812 section 4.3.3.6 and RFC 4443 section 4.2.
void Icmp::answer_echo(const host::Punted& packet, const IpPacket& ip, bool was_fragmented) {
    static const std::set kOwnGroups{*model::IpAddress::parse("ff02::1"),
                                     *model::IpAddress::parse("ff02::2")};
    const HostInterface& interface = around_.interfaces[packet.interface];
    std::optional<model::IpAddress> source = ip.destination;
    if (kOwnGroups.contains(ip.destination) && interface.link_local) {
        source = around_.interfaces.source_for(&interface, ip.source);
    } else if (ip.destination.is_multicast() ||
               (ip.destination.is_link_local() && !interface.has_address(ip.destination))) {
        source.reset();
    }
    if (!source || !is_peer(ip.source)) {
        ++counters_.suppressed;
        return;
    }
    const auto way = way_back(ip.source, &packet);
    if (!way) {
        ++counters_.no_route;
        return;
    }
    Bytes message(ip.payload.begin(), ip.payload.end());
    net::store(message.data(), std::array<std::uint8_t, 4>{echo_types_of(ip.source).reply});
    constexpr std::uint8_t kDscpBits = 0xfc;
    const Bytes reply =
        build_ip({.source = *source,
                  .destination = ip.source,
                  .protocol = ip.protocol,
                  .traffic_class = static_cast<std::uint8_t>(ip.traffic_class & kDscpBits)},
                 message);
    const unsigned mtu = mtu_of(*way, ip.source);
    const unsigned piece = std::clamp(mtu, kShortestEchoFragment, kLongestEchoFragment);
    const auto send = [&](const Bytes& bytes) { return around_.channel().send(*way, bytes); };
    const bool is_sent =
        reply.size() <= (was_fragmented ? piece : mtu)
            ? send(reply)
            : std::ranges::all_of(cut_into_fragments(reply, piece, ++identification_), send);
    counters_.echo_replies += is_sent ? 1 : 0;
}

void Icmp::report(const host::Punted& packet) {
    const bool is_labeled = packet.ether_type == net::kEtherTypeMpls;
    Bytes bytes = packet.bytes;
    const auto offender = Offender::parse(bytes, is_labeled);
    const auto error = offender ? error_for(packet, *offender) : std::nullopt;
    if (!error) {
        ++counters_.suppressed;
        return;
    }
    if (!is_labeled && packet.kind != host::Kind::time_exceeded &&
        packet.kind != host::Kind::parameter_problem && packet.target != tables::kLocalAddress) {
        net::restore_ttl(bytes.data());  // the source should find its packet quoted as it came
    }
    send_error(packet, *offender, *error);
}

void Icmp::send_error(const host::Punted& packet, const Offender& offender, IcmpError error) {
    const IpPacket& ip = offender.ip;
    const auto tunneled = TunnelError::of(error, offender);
    if (tunneled && ip.source == around_.config.srv6.source) {
        return relay(*tunneled, std::nullopt);
    }
    const HostInterface* arrival = arrival_of(packet);
    const bool has_arrived = packet.target == tables::kLocalAddress ||
                             error.cause == IcmpError::Cause::reassembly_expired;
    const std::optional<model::IpAddress> source =
        has_arrived ? ip.destination : around_.interfaces.source_for(arrival, ip.source);
    if (!source || !may_answer(offender, error)) {
        ++counters_.suppressed;
        return;
    }
    if (tunneled && tunneled->inner.ip.source.is_ipv4()) {
        error.ipv4_reporter = around_.interfaces.source_for(arrival, tunneled->inner.ip.source);
    }
    const Bytes message = build_error(error, offender, *source);
    if (const auto way = way_back(ip.source, arrival != nullptr ? &packet : nullptr)) {
        counters_.errors += around_.channel().send(*way, message) ? 1 : 0;
    } else if (send_onward(packet, offender, message)) {
        ++counters_.errors;
    } else if (tunneled) {  // the head end is out of reach, but the host behind it may not be
        relay(*tunneled, around_.interfaces.source_for(arrival, tunneled->inner.ip.source));
    } else {
        ++counters_.no_route;
    }
}

// RFC 3032 section 2.3.2: the far end of the offender's labels knows the way back.
bool Icmp::send_onward(const host::Punted& packet, const Offender& offender, const Bytes& error) {
    using Way = host::Injection::Way;
    const bool is_labeled = !offender.labels.empty();
    if (packet.kind == host::Kind::time_exceeded && is_labeled) {
        return around_.channel().send({Way::switched, packet.ether_type},
                                      under_labels(offender.labels, error));
    }
    // A packet that is not going the way of its route has had its last label popped here.
    return packet.kind == host::Kind::too_big &&
           around_.dataplane.tables().is_reachable(packet.target) &&
           (is_labeled || packet.target != around_.routes.lookup(offender.ip.destination)) &&
           around_.channel().send({Way::target, packet.ether_type, packet.target},
                                  under_labels(offender.labels, error));
}

// An expired hop limit comes in the name of the router where it did, for traceroute to show.
void Icmp::relay(const TunnelError& tunneled, const std::optional<model::IpAddress>& reporter) {
    const Offender& inner = tunneled.inner;
    const IcmpError error{tunneled.error.cause, tunneled.error.detail};
    const bool is_in_its_name = error.cause == IcmpError::Cause::ttl_expired && reporter &&
                                names_one_node(*reporter) && !reporter->is_link_local();
    const Interfaces& interfaces = around_.interfaces;
    const auto source =
        is_in_its_name
            ? reporter
            : interfaces.source_for(interfaces.connected_to(inner.ip.source), inner.ip.source);
    if (!source || !may_answer(inner, error)) {
        ++counters_.suppressed;
    } else if (const auto way = way_back(inner.ip.source, nullptr)) {
        counters_.relayed +=
            around_.channel().send(*way, build_error(error, inner, *source)) ? 1 : 0;
    } else {
        ++counters_.no_route;
    }
}

bool Icmp::is_peer(const model::IpAddress& address) const {
    const Interfaces& interfaces = around_.interfaces;
    return names_one_node(address) && !interfaces.is_subnet_broadcast(address) &&
           (address.is_link_local() || !interfaces.is_own(address));
}

// RFC 1812 section 4.3.2.7 and RFC 4443 section 2.4 (e).
bool Icmp::may_answer(const Offender& offender, const IcmpError& error) const {
    const model::IpAddress& destination = offender.ip.destination;
    const bool is_to_one =
        names_one_node(destination) && !around_.interfaces.is_subnet_broadcast(destination);
    const bool is_ipv6_too_big = !destination.is_ipv4() && error.cause == IcmpError::Cause::too_big;
    return sends_errors_ && !offender.is_error() && is_peer(offender.ip.source) &&
           (is_to_one || (destination.is_multicast() && is_ipv6_too_big)) &&
           (!offender.upper.is_later_fragment || is_ipv6_too_big);
}

const HostInterface* Icmp::arrival_of(const host::Punted& packet) const {
    return packet.neighbor == tables::kNoNeighbor ? &around_.interfaces[packet.interface] : nullptr;
}

std::optional<host::Injection> Icmp::way_back(const model::IpAddress& source,
                                              const host::Punted* packet) const {
    using Way = host::Injection::Way;
    const net::Be16 type = ether_type_of(source);
    if (source.is_link_local()) {
        if (packet == nullptr || model::MacAddress{packet->sender}.is_group()) {
            return std::nullopt;
        }
        return host::Injection{Way::link, type, packet->interface, packet->sender};
    }
    const tables::TargetId target = around_.routes.lookup(source);
    if (target != tables::kConnected && !around_.dataplane.tables().is_reachable(target)) {
        return std::nullopt;
    }
    return host::Injection{Way::routed, type};
}

unsigned Icmp::mtu_of(const host::Injection& way, const model::IpAddress& destination) const {
    if (way.way == host::Injection::Way::link) {
        return around_.interfaces[way.to].mtu;
    }
    const tables::TargetId target = around_.routes.lookup(destination);
    return target == tables::kConnected ? around_.interfaces.connected_to(destination)->mtu
                                        : around_.dataplane.tables().mtu_of(target);
}

nlohmann::ordered_json Icmp::counters() const {
    return {{"echo-replies", counters_.echo_replies},
            {"errors", counters_.errors},
            {"relayed", counters_.relayed},
            {"suppressed", counters_.suppressed},
            {"no-route", counters_.no_route},
            {"malformed", counters_.malformed},
            {"reassembly-failures", reassembler_.failures()}};
}

}  // namespace braid::router
