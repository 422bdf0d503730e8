#include "control/router/membership/membership.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

namespace braid::router {
namespace membership {
namespace {

using model::Family;
using model::IpAddress;

constexpr std::array kFamilies{Family::ipv4, Family::ipv6};
constexpr std::chrono::minutes kWarningInterval{1};

// Hosts take a query from 0.0.0.0, where one from a foreign subnet might fail their checks.
Querier querier_for(const HostInterface& interface) {
    const auto& subnets = interface.config.addresses;
    const auto ipv4 = std::ranges::find_if(
        subnets, [](const model::Prefix& subnet) { return subnet.address.is_ipv4(); });
    return {interface.config.membership, ipv4 != subnets.end() ? ipv4->address : IpAddress(),
            interface.link_local.value_or(link_local_from(interface.mac))};
}

// RFC 3376 section 9, RFC 3810 sections 5.1.14 and 5.2.13.
bool is_on_link(const HostInterface& interface, const IpAddress& sender) {
    if (!sender.is_ipv4() || sender.is_link_local()) {
        return sender.is_link_local();
    }
    return !sender.is_multicast() &&
           (sender.is_unspecified() || !interface.has_address_in(Family::ipv4) ||
            std::ranges::any_of(interface.config.addresses, [&](const model::Prefix& subnet) {
                return subnet.contains(sender);
            }));
}

}  // namespace
}  // namespace membership

Membership::Membership(const HostSurroundings& around, Reporter reporter)
    : around_(around), receivers_(around.dataplane.tables().members, std::move(reporter)) {
    follow_config();
}

void Membership::follow_config() {
    receivers_.set_static_joins(around_.config.joins);
    for (const HostInterface& interface : around_.interfaces.all()) {
        if (interface.config.has_querier && !links_.contains(interface.id)) {
            links_.emplace(interface.id,
                           Link{interface, membership::querier_for(interface),
                                around_.dataplane.port_status(interface.config.port).has_far_end});
        }
    }
}

void Membership::receive(const host::Punted& packet, Time now) {
    const auto position = links_.find(packet.interface);
    if (position == links_.end()) {
        ++no_querier_;
        return;
    }
    Link& link = position->second;
    follow_port(link, around_.dataplane.is_up(link.interface.config.port), now);
    const std::optional<IpPacket> ip = IpPacket::parse(packet.bytes);
    // A host that has no link-local address yet will report again when it has one.
    if (!link.is_up || (ip && !ip->source.is_ipv4() && ip->source.is_unspecified())) {
        return;
    }
    auto message = ip ? membership::decode(*ip) : std::nullopt;
    if (!ip || !message || !membership::is_on_link(link.interface, ip->source)) {
        ++invalid_;
        return;
    }
    const model::Family family = ip->source.family();
    if (const auto* query = std::get_if<membership::Query>(&*message)) {
        if (ip->source == link.querier.election(family).own_address()) {
            return;  // the link has echoed it
        }
        if (query->version != link.querier.version(family)) {  // RFC 3376 section 7.3.1
            warn_of_trouble(link,
                            fmt::format("{} queries with {}; a link's routers must use one version",
                                        ip->source.to_string(), name_of(query->version, family)),
                            now);
        }
    }

    const membership::Querier::Counters before = link.querier.counters();
    carry_out(link, link.querier.receive(ip->source, std::move(*message), now), now);
    if (link.querier.counters().over_group_limit != before.over_group_limit) {
        warn_of_trouble(link,
                        fmt::format("a join is refused: the limit is {} groups (max-groups)",
                                    link.interface.config.membership.max_groups),
                        now);
    } else if (link.querier.counters().over_source_limit != before.over_source_limit) {
        warn_of_trouble(link,
                        fmt::format("a source is refused: the limit is {} sources (max-sources)",
                                    link.interface.config.membership.max_sources),
                        now);
    }
}

void Membership::advance(Time now) {
    std::array<std::optional<bool>, config::kMaxPorts> ports_up;
    for (auto& [id, link] : links_) {
        const config::PortIndex port = link.interface.config.port;
        const bool is_up = ports_up[port] ? *ports_up[port] : around_.dataplane.is_up(port);
        ports_up[port] = is_up;
        follow_port(link, is_up, now);
        carry_out(link, link.querier.advance(now), now);
    }
    receivers_.advance(now);
}

void Membership::follow_port(Link& link, bool is_up, Time now) {
    if (std::exchange(link.is_up, is_up) == is_up) {
        return;
    }
    if (!is_up) {
        return carry_out(link, link.querier.stop(), now);
    }
    // Unless the file asks for them, queries are for where hosts can be expected.
    const config::Interface& interface = link.interface.config;
    const bool is_everywhere = interface.membership.mode == config::Membership::Mode::required ||
                               (interface.membership.is_given && interface.addresses.empty());
    for (const model::Family family : membership::kFamilies) {
        if (is_everywhere || (link.interface.has_address_in(family) &&
                              (link.has_far_end || interface.membership.is_given))) {
            link.querier.start(family, now);
        }
    }
}

void Membership::warn_of_trouble(Link& link, const std::string& trouble, Time now) {
    if (now >= link.next_warning) {
        link.next_warning = now + membership::kWarningInterval;
        spdlog::warn("port {:?}: {}", link.interface.config.name, trouble);
    }
}

void Membership::carry_out(const Link& link, const membership::Actions& actions, Time now) {
    for (const auto& [group, wishes] : actions.wishes) {
        receivers_.update(link.interface.id, group, wishes, now);
    }
    for (const membership::Query& query : actions.queries) {
        const model::IpAddress& source = link.querier.election(query.group.family()).own_address();
        const host::Injection injection{host::Injection::Way::link, ether_type_of(source),
                                        link.interface.id, mac_of_group(destination_of(query))};
        for (const Bytes& packet : encode(query, source, link.interface.mtu)) {
            ++(around_.channel().send(injection, packet) ? queries_sent_ : queries_lost_);
        }
    }
}

const membership::Querier* Membership::querier_on(tables::InterfaceId interface) const {
    const auto link = links_.find(interface);
    return link != links_.end() ? &link->second.querier : nullptr;
}

nlohmann::ordered_json Membership::counters() const {
    using Counters = membership::Querier::Counters;
    const auto total = [this](std::uint64_t Counters::*counter) {
        std::uint64_t sum = 0;
        for (const auto& [id, link] : links_) {
            sum += link.querier.counters().*counter;
        }
        return sum;
    };
    return {{"reports", total(&Counters::reports)},
            {"queries-received", total(&Counters::queries_received)},
            {"queries-sent", queries_sent_},
            {"queries-lost", queries_lost_},
            {"invalid", invalid_},
            {"no-querier", no_querier_},
            {"ignored-records", total(&Counters::ignored_records)},
            {"over-group-limit", total(&Counters::over_group_limit)},
            {"over-source-limit", total(&Counters::over_source_limit)},
            {"over-work-limit", total(&Counters::over_work_limit)},
            {"over-table-limit", receivers_.over_table_limit()}};
}

}  // namespace braid::router
