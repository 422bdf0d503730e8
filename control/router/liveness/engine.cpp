#include "control/router/liveness/engine.hpp"

#include "control/router/liveness/path_session.hpp"

namespace braid::router::bfd {
namespace {

constexpr unsigned kTimersAtOnce = 128;
constexpr std::chrono::seconds kDemandPeriod{1000};
// RFC 5880 section 6.8.16 asks for a detection time, and the packets now come a second apart.
constexpr std::chrono::seconds kShortestParting{3};

// RFC 5881 section 4.
std::uint16_t neighbor_port(tables::NeighborId id) {
    return 49152 + id % 16384;
}

// From the top down, and clear of BFD's own (RFC 7881 section 2).
std::uint16_t path_port(tables::NeighborId alias) {
    return UINT16_MAX - alias % (UINT16_MAX - host::kSbfdPort);
}

}  // namespace

Engine::Engine(const config::RouterConfig& config, const Interfaces& interfaces,
               const tables::Tables& tables, Counters& counters, Outputs outputs)
    : config_(config),
      interfaces_(interfaces),
      mark_(tables.session_mark),
      counters_(counters),
      outputs_(std::move(outputs)),
      reflector_(config, interfaces, tables),
      budget_(std::max(config.control_rates.sbfd / 2, 1U)) {
    for (const auto& [id, neighbor] : config.neighbors) {
        if (neighbor.bfd) {
            add_neighbor(id, neighbor, false);
        }
    }
}

std::uint32_t Engine::draw_discriminator() {
    std::uint32_t discriminator = 0;
    while (discriminator == 0 || entries_.contains(discriminator)) {
        discriminator = mark_.put_on(dice_());
    }
    return discriminator;
}

void Engine::set_neighbor(tables::NeighborId id, const config::Neighbor& neighbor, bool is_in_use,
                          Now now) {
    if (const auto running = neighbors_.find(id); running != neighbors_.end()) {
        Entry& entry = entries_.at(by_id_.at(id));
        if (neighbor.bfd && entry.envelope.destination == neighbor.address) {
            running->second->retime(*neighbor.bfd);
            return step(entry, now);
        }
        unwatch(id, now);
    }
    if (neighbor.bfd) {
        add_neighbor(id, neighbor, is_in_use);
    }
}

void Engine::add_neighbor(tables::NeighborId id, const config::Neighbor& neighbor, bool is_in_use) {
    const auto source = interfaces_.source_for(&interfaces_[neighbor.interface], *neighbor.address);
    if (!source) {
        throw std::runtime_error("BFD with " + neighbor.address->to_string() +
                                 " needs an IPv4 address on the neighbor's port");
    }
    const std::uint32_t discriminator = draw_discriminator();
    auto session = std::make_unique<NeighborSession>(*neighbor.bfd, discriminator, is_in_use);
    neighbors_.emplace(id, session.get());
    if (const auto old = by_address_.find({neighbor.interface, *neighbor.address});
        old != by_address_.end() && entries_.at(old->second).ends_at) {
        erase(old->second);
    }
    by_address_[{neighbor.interface, *neighbor.address}] = discriminator;
    add({.session = std::move(session),
         .envelope = {.way = host::Injection::Way::neighbor,
                      .to = id,
                      .source = *source,
                      .destination = *neighbor.address,
                      .source_port = neighbor_port(id),
                      .destination_port = host::kBfdPort},
         .report = {id, discriminator},
         .interface = neighbor.interface});
}

void Engine::watch(tables::NeighborId alias, const ProbedPath& path, tables::NeighborId hop,
                   Now now) {
    const model::IpAddress source =
        path.sids.empty()
            ? interfaces_.source_for(nullptr, path.endpoint).value_or(config_.router_id)
            : config_.srv6.source;
    // Paths that come together start one after another.
    next_start_ = std::max(
        next_start_ + Clock::duration(std::chrono::seconds(1)) / static_cast<Clock::rep>(budget_),
        now.real);
    const PathSession::Settings settings{
        path.settings.timers, draw_discriminator(),
        path.settings.discriminator.value_or(discriminator_of(path.endpoint)), next_start_};
    add({.session = std::make_unique<PathSession>(settings, stretch_),
         .envelope = {.way = host::Injection::Way::neighbor,
                      .to = hop,
                      .segments = {path.labels, path.sids},
                      .source = source,
                      .destination = loopback_of(source.family()),
                      .ttl = 1,
                      .source_port = path_port(alias),
                      .destination_port = host::kSbfdPort,
                      .way_back = {path.return_labels, path.return_sids}},
         .report = {alias, settings.discriminator},
         .due = settings.start,
         .demand = static_cast<std::uint64_t>(kDemandPeriod / settings.timers.interval)});
}

void Engine::add(Entry entry) {
    const std::uint32_t discriminator = entry.report.discriminator;
    entry.report.status = entry.session->status();
    outputs_.report(entry.report);
    set_demand(demand_ + entry.demand);
    by_id_[entry.report.id] = discriminator;
    timers_.emplace(entry.due, discriminator);
    entries_.emplace(discriminator, std::move(entry));
}

void Engine::return_over(tables::NeighborId alias, const Segments& way_back) {
    entries_.at(by_id_.at(alias)).envelope.way_back = way_back;
}

void Engine::unwatch(tables::NeighborId id, Now now) {
    const auto discriminator = by_id_.extract(id);
    if (!discriminator) {
        return;
    }
    const auto neighbor = neighbors_.extract(id);
    Entry& entry = entries_.at(discriminator.mapped());
    // If another neighbor has taken the address over, its session speaks for both.
    const auto speaker = by_address_.find({entry.interface, entry.envelope.destination});
    if (!neighbor || speaker == by_address_.end() || speaker->second != discriminator.mapped()) {
        return erase(discriminator.mapped());
    }
    entry.ends_at =
        now.real + std::max<Micros>(entry.report.status.detection_time, kShortestParting);
    neighbor.mapped()->shut_down(Diagnostic::administratively_down);
    step(entry, now);
}

void Engine::erase(std::uint32_t discriminator) {
    const auto node = entries_.extract(discriminator);
    const Entry& entry = node.mapped();
    timers_.erase({entry.due, discriminator});
    set_demand(demand_ - entry.demand);
    if (const auto known = by_address_.find({entry.interface, entry.envelope.destination});
        known != by_address_.end() && known->second == discriminator) {
        by_address_.erase(known);
    }
}

// Answers beyond the workers' rate would be dropped, and sound paths would fail. So all probes slow
// down alike (RFC 7880 section 8.2).
void Engine::set_demand(std::uint64_t demand) {
    const std::uint64_t allowed = budget_ * kDemandPeriod.count();
    demand_ = demand;
    stretch_ = std::max<std::uint64_t>((demand + allowed - 1) / allowed, 1);
    counters_.stretch = stretch_;
}

bool Engine::shut_down(Now now) {
    for (const auto& [id, session] : neighbors_) {
        session->shut_down(Diagnostic::path_down);
        step(entries_.at(by_id_.at(id)), now);
    }
    return !neighbors_.empty();
}

void Engine::receive(const host::Punted& punted, Now now) {
    const auto incoming = Incoming::unwrap(punted.bytes);
    if (!incoming) {
        ++counters_.malformed;
    } else if (incoming->destination_port == host::kSbfdPort) {
        if (const auto answer = reflector_.reflect(*incoming, punted)) {
            send(*answer, counters_.reflected);
        } else {
            ++counters_.unmatched;
        }
    } else if (Entry* entry = find(*incoming, punted)) {
        ++counters_.received;
        entry->session->receive(incoming->packet, now);
        step(*entry, now);
    } else {
        ++counters_.unmatched;
    }
}

// RFC 5881 sections 3 and 5, and RFC 7880 sections 7.1 and 7.3.3.
Engine::Entry* Engine::find(const Incoming& incoming, const host::Exception& arrival) {
    const ControlPacket& packet = incoming.packet;
    auto found = entries_.find(packet.your_discriminator);
    if (packet.your_discriminator == 0) {
        const auto known = by_address_.find({arrival.interface, incoming.ip.source});
        found = known != by_address_.end() ? entries_.find(known->second) : entries_.end();
    }
    if (found == entries_.end() || !interfaces_.is_own(incoming.ip.destination)) {
        return nullptr;
    }
    Entry& entry = found->second;
    const Envelope& sent = entry.envelope;
    const bool matches =
        sent.destination_port == host::kBfdPort
            ? incoming.destination_port == host::kBfdPort && incoming.ip.ttl == UINT8_MAX &&
                  arrival.interface == entry.interface &&
                  incoming.ip.source.family() == sent.source.family()
            : incoming.destination_port == sent.source_port && !packet.demand &&
                  packet.my_discriminator == entry.report.status.remote_discriminator;
    return matches ? &entry : nullptr;
}

void Engine::advance(Now now) {
    for (unsigned count = 0; count < kTimersAtOnce && due() <= now.real; ++count) {
        step(entries_.at(timers_.begin()->second), now);
    }
}

void Engine::step(Entry& entry, Now now) {
    const Time ends_at = entry.ends_at.value_or(Time::max());
    if (ends_at <= now.real) {
        return erase(entry.report.discriminator);
    }
    if (const auto packet = entry.session->advance(now)) {
        send(entry.envelope.wrap(*packet), counters_.sent);
    }
    if (const Status status = entry.session->status();
        status != entry.report.status && !entry.ends_at) {
        entry.report.status = status;
        outputs_.report(entry.report);
    }
    if (const Time due = std::min(entry.session->due(now), ends_at); due != entry.due) {
        auto timer = timers_.extract({entry.due, entry.report.discriminator});
        timer.value().first = entry.due = due;
        timers_.insert(std::move(timer));
    }
}

void Engine::send(const Outgoing& outgoing, std::atomic<std::uint64_t>& counter) {
    ++(outputs_.send(outgoing) ? counter : counters_.unsent);
}

}  // namespace braid::router::bfd
