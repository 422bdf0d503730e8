// The half of PathRequests that reads what PCEs say of requests.

#include <algorithm>

#include <spdlog/spdlog.h>

#include "control/pcep/refusals.hpp"
#include "control/router/pcc/path_requests.hpp"
#include "control/router/pcc/requests.hpp"

namespace braid::router {
namespace {

using pcep::Error;
using pcep::Fault;
using Event = pcep::NotificationObject::Event;

// Throws unless the reply is one that a request of that setup type can have.
void check_reply(const pcep::LspEntry& reply, pcep::SetupType type) {
    reply.check();
    if (reply.setup_type().value_or(type) != type) {
        throw Error(Fault::mismatched_setup_type, "a reply of another path setup type");
    }
    if (reply.srp && reply.srp->operation != pcep::AssistantOperation::none) {
        throw Error(Fault::malformed_object, "an assistant operation in a reply to a PCC");
    }
}

// Some PCEs say NO-PATH with an empty ERO.
bool has_no_path(const pcep::LspEntry& reply) {
    return reply.no_path || (reply.intended.size() == 1 && !reply.intended.front().attributes &&
                             reply.intended.front().route.empty());
}

// It says nothing of the network, so another PCE may do better.
bool is_pce_at_fault(const pcep::NoPathObject& no_path) {
    return no_path.nature != 0 ||
           (no_path.reasons.value_or(0) & pcep::NoPathObject::kPceUnavailable) != 0;
}

// The far end's half of a pair, which is never up here.
bool is_reverse(const model::Lsp& lsp) {
    const auto* candidate = std::get_if<model::CandidatePath>(&lsp);
    return candidate != nullptr && candidate->is_reverse();
}

void refuse(Peer& peer, const pcep::LspEntry& reply, const Error& error) {
    spdlog::warn("refused reply {} of PCE {} with {}: {}", reply.rp ? reply.rp->request_id : 0,
                 peer.name(), error.code().to_string(), error.what());
    peer.send(pcep::refusal(error.fault(), reply));
}

}  // namespace

void PathRequests::on_reply(Peer& peer, pcep::Message message, Time now) {
    const auto& sent = channels_[peer.id()].sent;
    for (pcep::LspEntry& reply : pcep::split_entries(std::move(message))) {
        if (!reply.rp) {
            refuse(peer, reply, {Fault::missing_rp, "no RP object"});
        } else if (!sent.contains(reply.rp->request_id)) {
            refuse(peer, reply, {Fault::unknown_request, "no such request is pending"});
        } else {
            const LspId id = sent.at(reply.rp->request_id);
            try {
                accept(peer, id, reply, now);
            } catch (const Error& error) {
                refuse(peer, reply, error);
                try_next_pce(id, now);
            }
        }
    }
}

void PathRequests::accept(const Peer& peer, LspId id, pcep::LspEntry& reply, Time now) {
    check_reply(reply, store_.at(id).setup_type);
    const model::Lsp old = store_.lsp(id);
    if (has_no_path(reply)) {
        spdlog::warn("PCE {} has no path for {:?}", peer.name(), model::name_of(old));
        // RFC 8231 section 5.8.1: stateful PCEs hear that the LSP is still down.
        if (store_.status(id).state == model::OperationalState::down) {
            note_change(peers_, id);
        }
        if (reply.no_path && is_pce_at_fault(*reply.no_path)) {
            try_next_pce(id, now);
        } else {
            try_later(id, now);
        }
        return;
    }
    // EROs without PATH-ATTRIBs are RFC 5440's alternatives, of which the first will do.
    if (!reply.intended.empty() && std::ranges::none_of(reply.intended, [](const auto& path) {
            return path.attributes.has_value();
        })) {
        reply.intended.resize(1);
    }
    // The paths are the router's own now, so they outlive the state time-out of an earlier holder.
    model::PackedLsp* original = store_.original(id);
    const model::Lsp restored =
        original != nullptr ? computed_lsp(reply, original->unpack(), peer.terms()) : old;
    store_.replace(id, old, computed_lsp(reply, old, peer.terms()));
    if (original != nullptr) {
        *original = model::PackedLsp(restored);
    }
    note_change(peers_, id, &old);
    if (store_.status(id).state == model::OperationalState::down && !is_reverse(old)) {
        try_later(id, now);
    } else {
        release(id);
        jobs_.erase(id);
        allow_delegation(id, now);
    }
}

std::vector<LspId> PathRequests::requests_in(const Peer& peer, const pcep::Message& message) const {
    const auto& sent = channels_[peer.id()].sent;
    std::vector<LspId> ids;
    for (const pcep::Object& object : message.objects) {
        const auto* rp = std::get_if<pcep::RpObject>(&object.body);
        if (rp != nullptr && sent.contains(rp->request_id)) {
            ids.push_back(sent.at(rp->request_id));
        }
    }
    std::ranges::sort(ids);
    ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
    return ids;
}

void PathRequests::abandon(const Peer& peer, const pcep::Message& message, Time now) {
    for (const LspId id : requests_in(peer, message)) {
        try_next_pce(id, now);
    }
}

// RFC 5440 section 7.14.
void PathRequests::on_notification(const Peer& peer, const pcep::Message& message, Time now) {
    Channel& channel = channels_[peer.id()];
    bool cancels = false;
    bool overloads = false;
    for (const pcep::Object& object : message.objects) {
        const auto* notice = std::get_if<pcep::NotificationObject>(&object.body);
        if (notice == nullptr || object.error) {
            continue;
        }
        cancels |= notice->event == Event::pce_cancels_requests;
        if (notice->event == Event::overloaded) {
            overloads = true;
            const auto duration = notice->overload_seconds;
            channel.overloaded_until =
                duration ? now + std::chrono::seconds{std::max(*duration, 1U)} : Time::max();
        } else if (notice->event == Event::no_longer_overloaded && channel.overloaded_until) {
            channel.overloaded_until = now;
        }
    }
    if (overloads) {
        spdlog::warn("PCE {} is overloaded", peer.name());
        std::vector<LspId> displaced = requests_in(peer, message);
        displaced.insert(displaced.end(), channel.unsent.begin(), channel.unsent.end());
        for (const LspId id : displaced) {
            release(id);
            schedule(id, now);
        }
    } else if (cancels) {
        abandon(peer, message, now);
    }
}

}  // namespace braid::router
