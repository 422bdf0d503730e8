#include "control/router/inspect/trace_frame.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>

#include <fmt/format.h>
#include <netinet/in.h>

#include "control/config/scalars.hpp"
#include "dataplane/net/bier.hpp"
#include "dataplane/net/flow_hash.hpp"

namespace braid::router::inspect {
namespace {

using config::to_number;
using Bytes = std::vector<std::uint8_t>;
using model::IpAddress;

constexpr std::size_t kMaxIncomingLabels = 32;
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

    bool has_ports() const { return net::has_ports<std::uint32_t>(protocol) != 0; }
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

Flow read_flow(const config::Mapping& keys) {
    const auto documentation = [](const char* text) { return IpAddress::parse(text).value(); };
    Flow flow;
    // What lies under a label or a BIER header need not matter.
    if (keys.find("destination") || !(keys.find("labels") || keys.find("bits"))) {
        flow.destination = config::to_address(keys.required("destination"));
    } else {
        flow.destination = documentation(keys.find("bits") ? "233.252.0.1" : "203.0.113.254");
    }
    const bool is_ipv4 = flow.destination.is_ipv4();
    flow.source = documentation(is_ipv4 ? "198.51.100.254" : "2001:db8::fffe");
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
    keys.read("flow-label", flow.flow_label, to_number<std::uint32_t, 0, 0xfffff>);
    if (is_ipv4 && flow.flow_label != 0) {
        keys.place_of("flow-label").fail("only IPv6 has one");
    }
    keys.read("ttl", flow.ttl, to_number<std::uint8_t>);
    keys.read("dont-fragment", flow.dont_fragment, config::to_bool);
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

net::Be16 push_stack(Bytes& packet, net::Be16 type, const config::Value& labels, std::uint8_t ttl) {
    if (type == net::kEtherTypeBier) {
        labels.fail("no label can lie over BIER's Ethernet encapsulation");
    }
    const std::vector<config::Value> stack = labels.list(1, kMaxIncomingLabels);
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
    std::erase_if(digits, [](char letter) { return letter == ' ' || letter == ':'; });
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
                                       const Interfaces& interfaces) {
    if (interfaces.all().empty()) {
        throw api::Error(api::Status::conflict, "this router has no port on which it could arrive");
    }
    const auto name = keys.find("port");
    if (!name) {
        const HostInterface* connected = interfaces.connected_to(source);
        return connected != nullptr ? *connected : interfaces[0];
    }
    std::vector<std::string_view> names;
    for (const HostInterface& interface : interfaces.all()) {
        if (interface.config.name == name->text()) {
            return interface;
        }
        names.push_back(interface.config.name);
    }
    name->fail(fmt::format("no port is named {}{}", config::quote(name->text()),
                           config::suggestion(name->text(), names)));
}

}  // namespace

Arrival read_arrival(const config::Value& request, const Views& views) {
    const config::Mapping keys(
        request, {"source", "destination", "protocol", "source-port", "destination-port",
                  "flow-label", "ttl", "size", "dont-fragment", "fragment", "port", "labels",
                  "bits", "sub-domain", "entropy", "frame"});
    if (const auto hex = keys.find("frame")) {
        const config::Mapping alone(request, {"frame", "port"});
        Bytes frame = to_frame(*hex);
        std::string description = fmt::format("a frame of {} bytes", frame.size());
        return {arrival_interface(alone, {}, views.interfaces), std::move(frame),
                std::move(description)};
    }
    const Flow flow = read_flow(keys);
    Arrival arrival{arrival_interface(keys, flow.source, views.interfaces), packet_of(flow),
                    describe(flow)};
    net::Be16 type = flow.destination.is_ipv4() ? net::kEtherTypeIpv4 : net::kEtherTypeIpv6;
    if (keys.find("bits") || keys.find("sub-domain") || keys.find("entropy")) {
        type = push_bier(arrival.frame, flow, keys, views);
    }
    if (const auto labels = keys.find("labels")) {
        type = push_stack(arrival.frame, type, *labels, flow.ttl);
    }
    push_ethernet(arrival.frame, type, arrival.interface);
    return arrival;
}

}  // namespace braid::router::inspect
