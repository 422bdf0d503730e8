#include "control/router/inspect/trace.hpp"

#include "control/router/inspect/trace_frame.hpp"
#include "control/router/inspect/trace_report.hpp"
#include "dataplane/net/srv6.hpp"

namespace braid::router::inspect {
namespace {

using stages::Stage;
using Octets = std::span<const std::uint8_t>;

// What the copies that leave have in common.
struct Departure {
    tables::NeighborId neighbor = tables::kNoNeighbor;  // of unicast
    BierReading bier;
};

Departure explain_visits(Report& report, const runtime::Journey& journey) {
    Departure departure;
    bool follows_sid = false;
    for (const Visit& visit : journey.visits) {
        const auto destination = destination_in(visit.bytes);
        switch (visit.stage) {
        case Stage::mpls_input:
            explain_labels(report, visit);
            break;
        case Stage::ipv4_input:
        case Stage::ipv6_input:
            if (destination && !destination->is_multicast()) {
                explain_route(report, *destination);
            }
            break;
        case Stage::srv6_input:
            explain_sid(report, visit);
            break;
        case Stage::bier_input:
            break;
        case Stage::bier_impose:
            departure.bier = explain_tree(report, visit);
            break;
        case Stage::bier_replicate:
            if (departure.bier.domain == nullptr) {
                departure.bier = explain_header(report, visit);
            }
            break;
        case Stage::forward:
            // End looks its next segment up; End.X does not.
            if (follows_sid && destination &&
                report.views.forwarding.routes().lookup(*destination) == visit.target) {
                explain_route(report, *destination);
            }
            departure.neighbor = explain_choice(report, visit);
            break;
        }
        follows_sid = visit.stage == Stage::srv6_input;
    }
    explain_adjacencies(report, departure.bier);
    return departure;
}

// The segments that an IPv6 packet has yet to visit, if it has a routing header or is a tunnel's.
std::vector<std::string> segments_ahead(Octets packet) {
    const auto& ip = net::header_at<net::Ipv6Header>(packet.data());
    const bool is_tunnel = ip.next_header == IPPROTO_IPIP || ip.next_header == IPPROTO_IPV6 ||
                           ip.next_header == IPPROTO_MPLS;
    if (!is_tunnel && ip.next_header != IPPROTO_ROUTING) {
        return {};
    }
    std::vector<std::string> sids{model::IpAddress(ip.destination).to_string()};
    if (const auto next = net::next_header_to_process(packet.data(), packet.size());
        next.protocol == IPPROTO_ROUTING) {
        const auto& srh = net::header_at<net::SegmentRoutingHeader>(&packet[next.offset]);
        const bool is_sound =
            srh.routing_type == net::SegmentRoutingHeader::kRoutingType && srh.holds_next_segment();
        for (unsigned left = is_sound ? srh.segments_left : 0; left-- > 0;) {
            sids.push_back(model::IpAddress(srh.segment(left)).to_string());
        }
    }
    return sids;
}

Json neighbor_at(const Report& report, tables::PortId port, unsigned vlan, const net::Mac& mac) {
    for (const auto& [id, neighbor] : report.views.config.neighbors) {
        const tables::Neighbor& entry = report.tables.neighbors[id];
        if (entry.port == port && entry.vlan == vlan &&
            report.views.dataplane.neighbors().mac(id) == mac) {
            return neighbor.name;
        }
    }
    return {};
}

// Read from the bytes that the stages wrote.
Json sent_row(const Report& report, tables::PortId port, Octets frame, const Departure& departure) {
    const auto& ethernet = net::header_at<net::TaggedEthernetHeader>(frame.data());
    const bool is_tagged = ethernet.tag_type == net::kEtherTypeVlan;
    const unsigned vlan = is_tagged ? ethernet.vlan() : 0;
    const net::Be16 type = is_tagged ? ethernet.ether_type : ethernet.tag_type;
    Octets rest = frame.subspan(is_tagged ? sizeof ethernet : sizeof(net::EthernetHeader));
    const bool is_bier = departure.bier.domain != nullptr &&
                         (type == net::kEtherTypeMpls || type == net::kEtherTypeBier);
    std::vector<net::Label> labels;
    for (bool more = type == net::kEtherTypeMpls; more && rest.size() >= net::Shim::kSize;) {
        const net::Shim shim = net::Shim::read(rest.data());
        labels.push_back(shim.label());
        more = !shim.is_bottom();
        rest =
            rest.subspan(more || !is_bier ? net::Shim::kSize : 0);  // a BIFT-id starts its header
    }
    Json row;
    row["port"] = report.views.config.ports[port].name;
    row["vlan"] = is_tagged ? Json(vlan) : Json();
    row["neighbor"] = departure.neighbor != tables::kNoNeighbor
                          ? neighbor_name(report, departure.neighbor)
                          : neighbor_at(report, port, vlan, ethernet.destination);
    row["mac"] = model::MacAddress{ethernet.destination}.to_string();
    row["labels"] = labels;
    row["sids"] = type == net::kEtherTypeIpv6 ? Json(segments_ahead(rest)) : Json::array();
    row["bits"] = is_bier ? Json(bits_of_copy(departure.bier, rest)) : Json();
    row["bytes"] = frame.size();
    row["frame"] = fmt::format("{:02x}", fmt::join(frame, ""));
    return row;
}

void explain_exceptions(Report& report, const runtime::Journey& journey) {
    for (const host::Exception& exception : journey.exceptions) {
        const std::string_view kind = host::kKindNames[static_cast<std::size_t>(exception.kind)];
        if (exception.kind < host::Kind::time_exceeded) {
            report.answer["to-control"].push_back(kind);
            report.step("control", "it goes to the host stack, as {}{}", kind,
                        exception.kind == host::Kind::unresolved ? ", to wait for a MAC" : "");
        } else {
            report.step("control", "the host stack hears of it, for the ICMP error {}{}", kind,
                        exception.kind == host::Kind::too_big
                            ? fmt::format(": {} bytes would fit", exception.detail)
                            : "");
        }
    }
}

Json explain(const Arrival& arrival, const runtime::Journey& journey, const Views& views) {
    const config::Interface& interface = arrival.interface.config;

    Report report{views, views.forwarding.tables(), Json::object()};
    Json& answer = report.answer;
    for (const char* key : {"result", "in-port", "route", "hash", "composite", "policy", "tree"}) {
        answer[key] = nullptr;
    }
    answer["sent"] = Json::array();
    answer["drops"] = Json::object();
    answer["to-control"] = Json::array();
    answer["in-port"] = interface.name;
    report.step(
        "input", "{}, on port {}{}", arrival.description, interface.name,
        views.dataplane.is_up(interface.port) ? "" : " (which is down, and takes nothing now)");

    const Departure departure = explain_visits(report, journey);
    explain_exceptions(report, journey);
    if (journey.visits.empty() && arrival.frame.size() > arrival.interface.mtu) {
        report.step("input", "that port's MTU is {}", arrival.interface.mtu);
    }
    for (const auto& [port, frame] : journey.sent) {
        answer["sent"].push_back(sent_row(report, port, frame, departure));
    }
    for (const auto& [cause, count] : journey.drops) {
        answer["drops"][std::string(cause)] = count;
    }
    answer["result"] = !journey.sent.empty()          ? "sent"
                       : answer["to-control"].empty() ? "dropped"
                                                      : "to-control";
    return std::move(answer);
}

}  // namespace

Json trace(const config::Value& request, const Views& views, runtime::Dataplane& dataplane) {
    constexpr unsigned kMostTries = 3;
    const Arrival arrival = read_arrival(request, views);
    const auto follow = [&] {
        return dataplane.dry_run(arrival.interface.config.port, arrival.frame);
    };
    // Other threads write liveness, so the reasons may have changed while they were being told.
    for (unsigned tries = 1;; ++tries) {
        const runtime::Journey journey = follow();
        Json answer = explain(arrival, journey, views);
        if (tries == kMostTries || follow().sent == journey.sent) {
            return answer;
        }
    }
}

}  // namespace braid::router::inspect
