#include "control/router/liveness/reflector.hpp"

#include <algorithm>

namespace braid::router::bfd {
namespace {

constexpr Micros kReflectorMinRx = std::chrono::milliseconds(10);

}  // namespace

std::uint32_t discriminator_of(const model::IpAddress& address) {
    constexpr std::uint32_t kMixer = 0x9e3779b1;
    std::uint32_t folded = 0;
    for (std::size_t at = 0; at < address.bytes().size(); at += sizeof folded) {
        folded = folded * kMixer + net::load<net::Be32>(&address.bytes()[at]).host();
    }
    return std::max(folded, 1U);
}

Reflector::Reflector(const config::RouterConfig& config, const Interfaces& interfaces,
                     const tables::Tables& tables)
    : config_(config), interfaces_(interfaces) {
    if (!config.reflector.enabled) {
        return;
    }
    for (const model::IpAddress& address : interfaces.own_addresses()) {
        discriminators_.insert(discriminator_of(address));
    }
    if (config.reflector.discriminator) {
        discriminators_.insert(*config.reflector.discriminator);
    }
    for (std::size_t i = 0; i < config.srv6.sids.size(); ++i) {
        sids_.emplace(config.srv6.sids[i].sid, tables.local_sids.at(i));
    }
}

std::optional<Outgoing> Reflector::reflect(const Incoming& probe,
                                           const host::Exception& arrival) const {
    const ControlPacket& asked = probe.packet;
    const bool is_switched = net::is_probe_loopback(probe.ip.destination.bytes());
    const auto source = is_switched ? interfaces_.source_for(nullptr, probe.ip.source)
                                    : std::optional(probe.ip.destination);
    if (!asked.demand || probe.source_port == host::kSbfdPort ||
        !discriminators_.contains(asked.your_discriminator) || !source ||
        !interfaces_.is_own(*source) || !config_.reflector.allows(probe.ip.source)) {
        return std::nullopt;
    }
    Envelope envelope{.source = *source,
                      .destination = probe.ip.source,
                      .source_port = host::kSbfdPort,
                      .destination_port = probe.source_port};
    // Only one who could choose the way here may choose the way back.
    if (!probe.way_back.empty() && (is_switched || sids_.contains(probe.ip.destination))) {
        send_back_over(envelope, probe.way_back);
    } else if (probe.ip.source.is_link_local()) {
        envelope.way = host::Injection::Way::link;
        envelope.to = arrival.interface;
        envelope.mac = arrival.sender;
    }
    return envelope.wrap({.state = State::up,
                          .is_final = asked.poll,
                          .multiplier = asked.multiplier,
                          .my_discriminator = asked.your_discriminator,
                          .your_discriminator = asked.my_discriminator,
                          .desired_min_tx = asked.desired_min_tx,
                          .required_min_rx = kReflectorMinRx});
}

// As a headend would: this router's own End and End.X SIDs don't go on the wire.
void Reflector::send_back_over(Envelope& envelope, const Segments& way) const {
    using Way = host::Injection::Way;
    envelope.segments = way;
    envelope.way = way.labels.empty() ? Way::routed : Way::switched;
    std::vector<model::IpAddress>& sids = envelope.segments.sids;
    while (envelope.way == Way::routed && !sids.empty() && sids_.contains(sids.front())) {
        if (const tables::LocalSid& own = sids_.at(sids.front());
            own.behavior == tables::LocalSid::Behavior::end_x) {
            envelope.way = Way::target;
            envelope.to = own.adjacency;
        }
        sids.erase(sids.begin());
    }
    if (!sids.empty() && envelope.source.is_ipv4()) {
        envelope.source = config_.srv6.source;
    }
}

}  // namespace braid::router::bfd
