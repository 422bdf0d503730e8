#include "control/router/pcc/path_requests.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include <spdlog/spdlog.h>

#include "control/router/pcc/intents.hpp"

namespace braid::router {
namespace {

using pcep::MessageType;
using Event = pcep::NotificationObject::Event;
using namespace std::chrono_literals;

// The pause after each round that brings no working path doubles.
constexpr pcep::Clock::duration kFirstPause = 2s;
constexpr pcep::Clock::duration kLongestPause = 60s;

}  // namespace

PathRequests::PathRequests(LspStore& store, Peers& peers, Delegations& delegations,
                           std::chrono::milliseconds timeout)
    : store_(store),
      peers_(peers),
      delegations_(delegations),
      timeout_(timeout),
      channels_(peers.size()) {}

void PathRequests::want(LspId id, Time now) {
    const auto& intent = store_.at(id).intent;
    if (intent && intent->control.request && jobs_.try_emplace(id).second) {
        schedule(id, now);
    }
}

void PathRequests::want_if_broken(LspId id, Time now) {
    const auto& intent = store_.at(id).intent;
    if (!intent || !intent->control.request) {
        return;
    }
    const model::LspStatus status = store_.status(id);
    if (status.state == model::OperationalState::down ||
        std::ranges::count(status.paths, model::OperationalState::down) > 0) {
        want(id, now);
    }
}

void PathRequests::withdraw(LspId id) {
    if (jobs_.contains(id)) {
        send_cancellation(id);
        release(id);
        jobs_.erase(id);
    }
}

// The LSPs that would ask this PCE first ask again, since the network may have changed.
void PathRequests::on_up(const Peer& peer, Time now) {
    for (auto id = store_.next(0); id; id = store_.next(*id)) {
        const Record& record = store_.at(*id);
        if (record.intent && record.intent->control.request && !record.holder &&
            first_able(record, 0) == &peer) {
            want(*id, now);
            if (Job& job = jobs_.at(*id); !job.asked) {
                job.first_untried = 0;
                schedule(*id, now);
            }
        }
    }
    wake(now);
}

void PathRequests::on_down(const Peer& peer, Time now) {
    for (auto& [id, job] : jobs_) {
        if (job.asked == peer.id()) {
            release(id);
            schedule(id, now);
        }
    }
    channels_[peer.id()] = {};
}

void PathRequests::wake(Time now) {
    for (const auto& [id, job] : jobs_) {
        if (job.due == Time::max()) {
            schedule(id, now);
        }
    }
}

void PathRequests::advance(Time now) {
    for (Channel& channel : channels_) {
        if (channel.overloaded_until && *channel.overloaded_until <= now) {
            channel.overloaded_until.reset();
            wake(now);
        }
    }
    while (!agenda_.empty() && agenda_.begin()->first <= now) {
        const LspId id = agenda_.begin()->second;
        if (const auto asked = jobs_.at(id).asked) {
            spdlog::warn("PCE {} did not answer the request for LSP {}", peers_[*asked].name(), id);
            send_cancellation(id);
            try_next_pce(id, now);
        } else {
            dispatch(id, now);
        }
    }
}

void PathRequests::send(Peer& peer) {
    while (!channels_[peer.id()].unsent.empty() && peer.has_room()) {
        send_next(peer);
    }
}

std::optional<Time> PathRequests::deadline() const {
    Time first = agenda_.empty() ? Time::max() : agenda_.begin()->first;
    for (const Channel& channel : channels_) {
        first = std::min(first, channel.overloaded_until.value_or(Time::max()));
    }
    return first == Time::max() ? std::nullopt : std::optional(first);
}

void PathRequests::schedule(LspId id, Time due) {
    agenda_.erase({std::exchange(jobs_.at(id).due, due), id});
    if (due != Time::max()) {
        agenda_.emplace(due, id);
    }
}

// An awaited PCE counts as able: its turn is waited for.
const Peer* PathRequests::first_able(const Record& record, PeerId from) const {
    const auto peer = std::find_if(peers_.begin() + from, peers_.end(), [&](const Peer& each) {
        return each.awaited_until() || (each.can_compute(record) && !is_overloaded(each));
    });
    return peer == peers_.end() ? nullptr : &*peer;
}

void PathRequests::dispatch(LspId id, Time now) {
    const Record& record = store_.at(id);
    Job& job = jobs_.at(id);
    const Peer* peer = first_able(record, job.first_untried);
    // The holder of a delegation needs no asking, but the delegation may end.
    if (record.holder || (peer == nullptr && job.first_untried > 0)) {
        try_later(id, now);
    } else if (peer == nullptr || !peer->is_up()) {
        schedule(id, Time::max());
    } else {
        job.asked = peer->id();
        channels_[peer->id()].unsent.insert(id);
        schedule(id, now + timeout_);
        if (const auto partner = record.intent->partner) {
            want(*partner, now);
            if (const auto other = jobs_.find(*partner);
                other != jobs_.end() && !other->second.asked) {
                other->second.first_untried = job.first_untried;
                schedule(*partner, now);
            }
        }
    }
}

// The halves of a pair share a message, so that the PCE can route them together.
void PathRequests::send_next(Peer& peer) {
    Channel& channel = channels_[peer.id()];
    pcep::Message message{MessageType::request};
    for (std::optional<LspId> id = *channel.unsent.begin(); id && channel.unsent.erase(*id) > 0;
         id = store_.at(*id).intent->partner) {
        channel.last_request_id = channel.last_request_id % UINT32_MAX + 1;
        jobs_.at(*id).request_id = channel.last_request_id;
        channel.sent.emplace(channel.last_request_id, *id);
        pcep::Message request = pcep::to_message(
            MessageType::request, computation_request(channel.last_request_id, *id, store_.at(*id),
                                                      store_.lsp(*id), peer.terms()));
        std::ranges::move(request.objects, std::back_inserter(message.objects));
    }
    peer.send(message);
}

// RFC 5440 section 7.14.
void PathRequests::send_cancellation(LspId id) {
    if (const Job& job = jobs_.at(id); job.request_id != 0) {
        peers_[*job.asked].send(pcep::Message{MessageType::notification}
                                    .add(pcep::RpObject{.request_id = job.request_id,
                                                        .setup_type = store_.at(id).setup_type})
                                    .add(pcep::NotificationObject{Event::pcc_cancels_requests}));
    }
}

// The job is no longer with any PCE, and not on the agenda.
void PathRequests::release(LspId id) {
    Job& job = jobs_.at(id);
    if (const auto asked = std::exchange(job.asked, std::nullopt)) {
        channels_[*asked].unsent.erase(id);
        channels_[*asked].sent.erase(std::exchange(job.request_id, 0));
    }
    schedule(id, Time::max());
}

void PathRequests::try_next_pce(LspId id, Time now) {
    Job& job = jobs_.at(id);
    job.first_untried = *job.asked + 1;
    release(id);
    schedule(id, now);
}

// Ends a round.
void PathRequests::try_later(LspId id, Time now) {
    Job& job = jobs_.at(id);
    job.first_untried = 0;
    job.pause = std::clamp(2 * job.pause, std::min<pcep::Clock::duration>(kFirstPause, timeout_),
                           kLongestPause);
    release(id);
    schedule(id, now + job.pause);
    allow_delegation(id, now);
}

void PathRequests::allow_delegation(LspId id, Time now) {
    if (std::exchange(store_.at(id).intent->awaits_answer, false)) {
        delegations_.review(id, now);
    }
}

}  // namespace braid::router
