#include "control/router/inspect/trace_frame.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>

#include <fmt/format.h>
#include <netinet/in.h>

#include "control/config/scalars.hpp"
#include "control/router/inspect/interface_named.hpp"
#include "dataplane/net/bier.hpp"
#include "dataplane/net/flow_hash.hpp"
#include "dataplane/net/srv6.hpp"

namespace braid::router::inspect {
namespace {

using config::to_number;
using Bytes = std::vector<std::uint8_t>;
using model::IpAddress;

constexpr std::size_t kMaxIncomingSegments = 32;
constexpr unsigned kUsualSize = 64;
constexpr net::Mac kSenderMac{0x02, 0, 0, 0, 0xff, 0x02};

constexpr auto kProtocols = std::to_array<std::pair<std::string_view, std::uint8_t>>({
    {"icmp", IPPROTO_ICMP},
    {"igmp", IPPROTO_IGMP},
    {"tcp", IPPROTO_TCP},
    {"udp", IPPROTO_UDP},
    {"dccp", IPPROTO_DCCP},
    {"gre", IPPROTO_GRE},
    {"esp", IPPROTO_ESP},
    {"ah", IPPROTO_AH},
    {"icmpv6", IPPROTO_ICMPV6},
    {"icmp6", IPPROTO_ICMPV6},
    {"sctp", IPPROTO_SCTP},
    {"udplite", IPPROTO_UDPLITE},
});

constexpr auto kDescriptionKeys = std::to_array<std::string_view>(
    {"source", "destination", "protocol", "source-port", "destination-port", "flow-label", "ttl",
     "size", "dont-fragment", "fragment", "port", "labels", "sids", "tunnel-source", "bits",
     "sub-domain", "entropy", "frame"});

struct Flow {
    IpAddress source;
    IpAddress destination;
    std::uint8_t protocol = IPPROTO_UDP;
    std::uint16_t source_port = 0;
    std::uint16_t destination_port = 0;
    std::uint32_t flow_label = 0;
    std::uint8_t ttl = 64;
    unsigned size = 0;  // of the IP packet
    bool dont_fragment = false;
    bool is_fragment = false;

    bool has_ports() const { return net::to_mask(net::has_ports<std::uint32_t>(protocol)) != 0; }
    unsigned header_size() const { return destination.is_ipv4() ? 20 : is_fragment ? 48 : 40; }
};

std::uint8_t to_protocol(const config::Value& value, bool is_ipv4) {
    for (const auto& [name, number] : kProtocols) {
        if (config::is_word(value, name)) {
            return number == IPPROTO_ICMP && !is_ipv4 ? std::uint8_t{IPPROTO_ICMPV6} : number;
        }
    }
    if (value.text().empty() || std::isdigit(static_cast<unsigned char>(value.text()[0])) == 0) {
        value.fail(fmt::format("{} is no number, nor a name such as tcp, udp or icmp",
                               config::quote(value.text())));
    }
    return to_number<std::uint8_t>(value);
}

// The defaults are from the ranges of RFC 5737, RFC 3849 and RFC 6676.
IpAddress documentation(const char* text) {
    return IpAddress::parse(text).value();
}

IpAddress usual_source(bool is_ipv4) {
    return documentation(is_ipv4 ? "198.51.100.254" : "2001:db8::fffe");
}

std::uint32_t flow_label_in(const config::Mapping& keys) {
    std::uint32_t label = 0;
    keys.read("flow-label", label, to_number<std::uint32_t, 0, 0xfffff>);
    return label;
}

Flow read_flow(const config::Mapping& keys) {
    Flow flow;
    // What lies under another header need not matter.
    if (keys.find("destination") ||
        !(keys.find("labels") || keys.find("bits") || keys.find("sids"))) {
        flow.destination = config::to_address(keys.required("destination"));
    } else {
        flow.destination = documentation(keys.find("bits") ? "233.252.0.1" : "203.0.113.254");
    }
    const bool is_ipv4 = flow.destination.is_ipv4();
    flow.source = usual_source(is_ipv4);
    keys.read("source", flow.source, config::to_address);
    if (flow.source.is_ipv4() != is_ipv4) {
        keys.place_of("source").fail("not of the destination's address family");
    }
    keys.read("protocol", flow.protocol,
              [&](const config::Value& value) { return to_protocol(value, is_ipv4); });
    keys.read("source-port", flow.source_port, to_number<std::uint16_t>);
    keys.read("destination-port", flow.destination_port, to_number<std::uint16_t>);
    if (!flow.has_ports() && (flow.source_port != 0 || flow.destination_port != 0)) {
        keys.place_of("protocol").fail("it has no ports");
    }
    flow.flow_label = keys.find("sids") ? 0 : flow_label_in(keys);  // else it is the tunnel's
    if (is_ipv4 && flow.flow_label != 0) {
        keys.place_of("flow-label").fail("only IPv6 has one");
    }
    keys.read("ttl", flow.ttl, to_number<std::uint8_t>);
    keys.read("dont-fragment", flow.dont_fragment, config::to_bool);
    if (!is_ipv4 && flow.dont_fragment) {
        keys.place_of("dont-fragment").fail("only IPv4 has that bit");
    }
    keys.read("fragment", flow.is_fragment, config::to_bool);
    const unsigned least = flow.header_size() + (flow.protocol == IPPROTO_TCP ? 20 : 8);
    flow.size = std::max(least, kUsualSize);
    keys.read("size", flow.size, [&](const config::Value& value) {
        return config::to_number_within(value, least, UINT16_MAX);
    });
    return flow;
}

std::string describe(const Flow& flow) {
    const auto end = [&](const IpAddress& address, unsigned port) {
        return address.to_string() + (flow.has_ports() ? fmt::format(" port {}", port) : "");
    };
    const auto* named =
        std::ranges::find(kProtocols, flow.protocol, &decltype(kProtocols)::value_type::second);
    return fmt::format("{} from {} to {}, {}TTL {}, {} bytes",
                       named != kProtocols.end() ? std::string(named->first)
                                                 : fmt::format("protocol {}", flow.protocol),
                       end(flow.source, flow.source_port),
                       end(flow.destination, flow.destination_port),
                       flow.flow_label != 0 ? fmt::format("flow label {}, ", flow.flow_label) : "",
                       flow.ttl, flow.size);
}

// No stage reads its checksum, which stays 0.
void write_transport(std::uint8_t* header, unsigned length, const Flow& flow) {
    constexpr std::uint8_t kEchoRequest = 8, kEchoRequest6 = 128, kFiveWords = 0x50;
    if (flow.has_ports()) {
        net::store(header,
                   std::array{net::Be16(flow.source_port), net::Be16(flow.destination_port)});
    }
    if (flow.protocol == IPPROTO_UDP) {
        net::store(header + 4, net::Be16(length));
    } else if (flow.protocol == IPPROTO_TCP) {
        header[12] = kFiveWords;
    } else if (flow.protocol == IPPROTO_ICMP || flow.protocol == IPPROTO_ICMPV6) {
        header[0] = flow.protocol == IPPROTO_ICMP ? kEchoRequest : kEchoRequest6;
    }
}

// A fragment is the first of several.
Bytes packet_of(const Flow& flow) {
    using net::Ipv4Header;
    Bytes packet(flow.size);
    write_transport(&packet[flow.header_size()], flow.size - flow.header_size(), flow);
    if (flow.destination.is_ipv4()) {
        auto& ip = net::header_at<Ipv4Header>(packet.data());
        ip = {.version_and_length = 0x45,
              .total_length = net::Be16(flow.size),
              .fragment = net::Be16((flow.dont_fragment ? Ipv4Header::kDontFragment : 0) |
                                    (flow.is_fragment ? Ipv4Header::kMoreFragments : 0)),
              .ttl = flow.ttl,
              .protocol = flow.protocol,
              .source = net::load<net::Ipv4Address>(flow.source.bytes().data()),
              .destination = net::load<net::Ipv4Address>(flow.destination.bytes().data())};
        ip.set_checksum();
        return packet;
    }
    auto& ip = net::header_at<net::Ipv6Header>(packet.data());
    ip = {.version_class_and_flow = net::Be32(6U << 28 | flow.flow_label),
          .payload_length = net::Be16(flow.size - sizeof ip),
          .next_header = flow.is_fragment ? std::uint8_t{IPPROTO_FRAGMENT} : flow.protocol,
          .hop_limit = flow.ttl,
          .source = net::load<net::Ipv6Address>(flow.source.bytes().data()),
          .destination = net::load<net::Ipv6Address>(flow.destination.bytes().data())};
    if (flow.is_fragment) {  // RFC 8200 section 4.5
        net::store(&packet[sizeof ip], std::array<std::uint8_t, 4>{flow.protocol, 0, 0, 1});
    }
    return packet;
}

// Puts in front the header that another router would have sent, and returns the new type.
net::Be16 push_bier(Bytes& packet, const Flow& flow, const config::Mapping& keys,
                    const Views& views) {
    const auto& domains = views.config.bier;
    std::uint8_t id = domains.empty() ? 0 : domains.front().id;
    keys.read("sub-domain", id, to_number<std::uint8_t>);
    const auto domain = std::ranges::find(domains, id, &config::SubDomain::id);
    const config::Value listed = keys.required("bits");
    if (domain == domains.end()) {
        listed.fail(fmt::format("sub-domain {} is not configured", id));
    }
    std::vector<std::uint32_t> bits;
    for (const config::Value& bit : listed.list()) {
        bits.push_back(
            config::to_number_within(bit, 1, model::kMaxBierSets * domain->bitstring_length));
    }
    const tables::Bift& bift = *views.forwarding.tables().bift(id);
    tables::Imposition tree(id, bift, bits, flow.destination.is_ipv4(), tables::kNoCounter, 0);
    if (tree.headers.size() != 1) {
        listed.fail(tree.headers.empty() ? "none is adjacent here, so no copy would leave"
                                         : "a header of this sub-domain holds one set");
    }
    auto& [set, header] = tree.headers.front();
    const bool is_multi_set = set == tables::LabelEntry::kMultiSet;
    net::Shim(is_multi_set ? *domain->multi_set_bift_id : domain->bift_id + set, true, flow.ttl)
        .write(header.data());
    std::uint32_t entropy = 0;
    keys.read("entropy", entropy, to_number<std::uint32_t, 0, net::BierHeader::kEntropyMask>);
    net::Be32& word = net::header_at<net::BierHeader>(header.data()).format_and_entropy;
    word = net::Be32(word.host() | entropy);
    packet.insert(packet.begin(), header.begin(), header.end());
    return bift.is_mpls() ? net::kEtherTypeMpls : net::kEtherTypeBier;
}

net::Ipv6Address to_ipv6(const config::Value& value) {
    const IpAddress address = config::to_address(value);
    if (address.is_ipv4()) {
        value.fail(fmt::format("{} is not an IPv6 address", config::quote(value.text())));
    }
    return net::load<net::Ipv6Address>(address.bytes().data());
}

// The tunnel of H.Encaps (RFC 8986 section 5.1), with the segments that it has yet to visit.
net::Be16 push_tunnel(Bytes& packet, const Flow& flow, const config::Mapping& keys) {
    std::vector<net::Ipv6Address> sids;
    for (const config::Value& sid : keys.required("sids").list(1, kMaxIncomingSegments)) {
        sids.push_back(to_ipv6(sid));
    }
    auto source = net::load<net::Ipv6Address>(usual_source(false).bytes().data());
    keys.read("tunnel-source", source, to_ipv6);
    Bytes tunnel = net::srv6_encapsulation(source, sids, false);
    net::complete_encapsulation(tunnel.data(), tunnel.size(), packet.size(),
                                flow.destination.is_ipv4() ? IPPROTO_IPIP : IPPROTO_IPV6, 0,
                                flow_label_in(keys), flow.ttl);
    packet.insert(packet.begin(), tunnel.begin(), tunnel.end());
    return net::kEtherTypeIpv6;
}

net::Be16 push_stack(Bytes& packet, net::Be16 type, const config::Value& labels, std::uint8_t ttl) {
    if (type == net::kEtherTypeBier) {
        labels.fail("no label can lie over BIER's Ethernet encapsulation");
    }
    const std::vector<config::Value> stack = labels.list(1, kMaxIncomingSegments);
    packet.insert(packet.begin(), stack.size() * net::Shim::kSize, 0);
    for (std::size_t i = 0; i < stack.size(); ++i) {
        net::Shim(to_number<net::Label, 0, model::kMaxLabel>(stack[i]),
                  i + 1 == stack.size() && type != net::kEtherTypeMpls, ttl)
            .write(&packet[i * net::Shim::kSize]);
    }
    return net::kEtherTypeMpls;
}

void push_ethernet(Bytes& packet, net::Be16 type, const HostInterface& interface) {
    const std::uint16_t vlan = interface.config.vlan;
    const net::TaggedEthernetHeader header{
        interface.mac, kSenderMac, vlan != 0 ? net::kEtherTypeVlan : type, net::Be16(vlan), type};
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(&header);
    packet.insert(packet.begin(), bytes,
                  bytes + (vlan != 0 ? sizeof header : sizeof(net::EthernetHeader)));
}

Bytes to_frame(const config::Value& value) {
    std::string digits(value.text());
    std::erase_if(digits,
                  [](unsigned char letter) { return std::isspace(letter) != 0 || letter == ':'; });
    Bytes frame(digits.size() / 2);
    bool is_hex = digits.size() % 2 == 0 && !frame.empty();
    for (std::size_t i = 0; is_hex && i < frame.size(); ++i) {
        const char* pair = &digits[2 * i];
        is_hex = std::from_chars(pair, pair + 2, frame[i], 16).ptr == pair + 2;
    }
    if (!is_hex) {
        value.fail("expected pairs of hexadecimal digits");
    }
    return frame;
}

// By default, the one whose subnet has the source, or else the first.
const HostInterface& arrival_interface(const config::Mapping& keys, const IpAddress& source,
                                       const Views& views) {
    if (const auto name = keys.find("port")) {
        return views.interfaces[interface_named(*name, views.config)];
    }
    if (views.interfaces.all().empty()) {
        throw api::Error(api::Status::conflict, "this router has no port on which it could arrive");
    }
    const HostInterface* connected = views.interfaces.connected_to(source);
    return connected != nullptr ? *connected : views.interfaces[0];
}

}  // namespace

Arrival read_arrival(const config::Value& request, const Views& views) {
    const config::Mapping keys(request, kDescriptionKeys);
    if (const auto hex = keys.find("frame")) {
        for (const std::string_view key : kDescriptionKeys) {
            if (const auto other = keys.find(key); other && key != "frame" && key != "port") {
                other->fail("a frame is taken as it is, so this cannot go with it");
            }
        }
        Bytes frame = to_frame(*hex);
        std::string description = fmt::format("a frame of {} bytes", frame.size());
        return {arrival_interface(keys, {}, views), std::move(frame), std::move(description)};
    }
    const Flow flow = read_flow(keys);
    Arrival arrival{arrival_interface(keys, flow.source, views), packet_of(flow), describe(flow)};
    net::Be16 type = flow.destination.is_ipv4() ? net::kEtherTypeIpv4 : net::kEtherTypeIpv6;
    const bool is_tunneled = keys.find("sids") || keys.find("tunnel-source");
    if (keys.find("bits") || keys.find("sub-domain") || keys.find("entropy")) {
        if (is_tunneled) {
            keys.place_of("sids").fail("no BIER header can lie under an SRv6 one");
        }
        type = push_bier(arrival.frame, flow, keys, views);
    } else if (is_tunneled) {
        type = push_tunnel(arrival.frame, flow, keys);
    }
    if (const auto labels = keys.find("labels")) {
        type = push_stack(arrival.frame, type, *labels, flow.ttl);
    }
    push_ethernet(arrival.frame, type, arrival.interface);
    return arrival;
}

}  // namespace braid::router::inspect
