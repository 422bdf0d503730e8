#include "control/router/pcc/pcc.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

#include <spdlog/spdlog.h>

#include "control/pcep/refusals.hpp"

namespace braid::router {
namespace {

using pcep::Error;
using pcep::MessageType;

std::optional<pcep::BierCapability> bier_capability(const config::RouterConfig& config) {
    if (config.bier.empty()) {
        return std::nullopt;
    }
    const unsigned length = config.bier.front().bitstring_length;
    const auto with_si_of = [length](std::uint8_t bits) {
        return pcep::BierCapability{bits, static_cast<std::uint8_t>(std::countr_zero(length) - 5)};
    };
    switch (config.pcep.bier_form) {
    case config::BierForm::si8:
        return with_si_of(8);
    case config::BierForm::si16:
        return with_si_of(16);
    case config::BierForm::si24:
        return with_si_of(24);
    case config::BierForm::number:
        return pcep::BierCapability{};
    case config::BierForm::automatic:
        break;
    }
    const bool uniform = std::ranges::all_of(
        config.bier, [length](const auto& domain) { return domain.bitstring_length == length; });
    return uniform ? pcep::BierCapability::for_bitstring_length(length) : pcep::BierCapability{};
}

Peers peers_of(const config::RouterConfig& config, const LspStore& store) {
    Peers peers;
    for (const config::Pce& pce : config.pcep.pces) {
        Terms terms(config, pce);
        terms.bier = bier_capability(config);
        terms.default_sub_domain = config.bier.empty() ? 0 : config.bier.front().id;
        peers.emplace_back(peers.size(), std::move(terms), store);
    }
    return peers;
}

model::Tree as_join(const model::MulticastFlow& flow) {
    model::Tree join{.name = "join " + flow.to_string(), .flow = flow};
    if (const auto refusal = model::validate(join)) {
        throw std::invalid_argument(refusal->reason);
    }
    return join;
}

}  // namespace

Pcc::Pcc(const config::RouterConfig& config, LspTable& table)
    : table_(table),
      capabilities_(pcep::own_capabilities(pcep::Role::pcc, bier_capability(config),
                                           pcep::OperatorIds{config.pcep.association_range.first,
                                                             config.pcep.association_range.last},
                                           !config.pcep.bier_code_points.displace_srv6())),
      redelegation_timeout_(config.pcep.redelegation_timeout),
      store_(table),
      peers_(peers_of(config, store_)),
      delegations_(store_, peers_, config.pcep.state_timeout),
      path_requests_(store_, peers_, delegations_, config.pcep.request_timeout),
      commands_(store_, peers_, delegations_, path_requests_),
      configured_(config, store_, peers_, delegations_, path_requests_) {
    for (const model::MulticastFlow& flow : config.joins) {
        try {
            join(flow);
        } catch (const std::invalid_argument& error) {
            throw std::runtime_error(fmt::format("join {}: {}", flow.to_string(), error.what()));
        }
    }
    table_.take_changed();  // the synchronization covers them
}

// Sessions open in any order, so each PCE is awaited until its first attempt is over.
void Pcc::start(Time now) {
    for (Peer& peer : peers_) {
        peer.await(now + redelegation_timeout_);
        never_tried_.insert(peer.id());
    }
    for (auto id = store_.next(0); id; id = store_.next(*id)) {
        path_requests_.want(*id, now);
    }
}

void Pcc::on_unreachable(PeerId id, Time now) {
    if (never_tried_.erase(id) > 0) {
        stop_awaiting(peers_[id], now);
    }
}

void Pcc::on_up(PeerId id, pcep::Outbox& outbox, pcep::Capabilities capabilities, Time now) {
    never_tried_.erase(id);
    peers_[id].on_up(outbox, std::move(capabilities), now);
    delegations_.review_all(now);
    path_requests_.on_up(peers_[id], now);
}

void Pcc::on_down(PeerId id, Time now) {
    Peer& peer = peers_[id];
    peer.on_down(now);
    peer.await(peer.is_flapping() ? now : now + redelegation_timeout_);
    delegations_.on_down(peer, now);
    path_requests_.on_down(peer, now);
}

void Pcc::stop_awaiting(Peer& peer, Time now) {
    peer.await(std::nullopt);
    delegations_.review_all(now);
    path_requests_.wake(now);
}

void Pcc::on_message(PeerId id, pcep::Message message, Time now) {
    Peer& peer = peers_[id];
    switch (message.type) {
    case MessageType::initiate:
    case MessageType::update:
        commands_.on_message(peer, std::move(message), now);
        break;
    case MessageType::reply:
        path_requests_.on_reply(peer, std::move(message), now);
        break;
    case MessageType::notification:
        peer.on_notification(message);
        path_requests_.on_notification(peer, message, now);
        break;
    case MessageType::error:
        spdlog::warn("PCE {} sent {}", peer.name(), pcep::describe_errors(message));
        path_requests_.abandon(peer, message, now);
        break;
    case MessageType::request:  // such as a PCE's search for an ingress
        peer.send(pcep::refusal(pcep::Fault::unsupported_capability, message));
        break;
    default:
        peer.send(pcep::refusal(pcep::Fault::unsupported_capability));
    }
}

void Pcc::join(const model::MulticastFlow& flow) {
    if (!capabilities_.bier) {
        throw std::invalid_argument("the router is in no BIER sub-domain");
    }
    if (joins_.contains(flow)) {
        return;
    }
    try {
        const LspId id = store_.add(as_join(flow), {.kind = Record::Kind::join});
        joins_.emplace(flow, id);
        for (Peer& peer : peers_) {
            peer.note_creation(id);
        }
    } catch (const Error& error) {
        throw std::invalid_argument(error.what());
    }
}

void Pcc::leave(const model::MulticastFlow& flow) {
    if (const auto join = joins_.extract(as_join(flow).flow)) {
        remove_and_report(store_, peers_, join.mapped());
    }
}

void Pcc::set_delegated(const std::string& name, bool delegated, Time now) {
    const auto id = store_.find_name(name);
    if (!id || store_.at(*id).kind == Record::Kind::join) {
        throw std::invalid_argument(fmt::format("no policy or tree is named {:?}", name));
    }
    if (store_.at(*id).is_initiated()) {
        throw std::invalid_argument(
            fmt::format("a PCE initiated {:?}, so only a PCE can give it up", name));
    }
    delegations_.set_wanted(*id, delegated, now);
}

void Pcc::advance(Time now) {
    for (Peer& peer : peers_) {
        if (const auto until = peer.awaited_until(); until && *until <= now) {
            stop_awaiting(peer, now);
        }
        if (const auto end = peer.probation_end(); end && *end <= now) {
            peer.end_probation();
            delegations_.review_all(now);
        }
    }
    std::size_t expired = 0;
    for (; const auto id = store_.first_expired(now); ++expired) {
        expire(*id, now);
    }
    if (expired > 0) {
        spdlog::warn("state time-out: dropped what a PCE had set in {} LSPs", expired);
    }
    for (const LspId id : table_.take_changed()) {
        if (store_.contains(id)) {
            note_change(peers_, id);
            path_requests_.want_if_broken(id, now);
        }
    }
    path_requests_.advance(now);
    for (Peer& peer : peers_) {
        peer.flush();
        path_requests_.send(peer);
    }
}

std::optional<Time> Pcc::deadline() const {
    Time first = std::min(store_.next_expiry().value_or(Time::max()),
                          path_requests_.deadline().value_or(Time::max()));
    for (const Peer& peer : peers_) {
        first = std::min({first, peer.awaited_until().value_or(Time::max()),
                          peer.probation_end().value_or(Time::max())});
    }
    return first == Time::max() ? std::nullopt : std::optional(first);
}

// RFC 8231 section 5.7.2.2.
void Pcc::expire(LspId id, Time now) {
    if (store_.at(id).is_initiated()) {
        remove_and_report(store_, peers_, id);
        return;
    }
    store_.cancel_expiry(id);
    const model::Lsp old = store_.lsp(id);
    try {
        store_.restore(id, old);
    } catch (const Error& error) {
        spdlog::error("cannot restore {:?}: {}", model::name_of(old), error.what());
    }
    note_change(peers_, id, &old);
    path_requests_.want(id, now);
}

}  // namespace braid::router
