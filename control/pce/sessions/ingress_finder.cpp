#include "control/pce/sessions/ingress_finder.hpp"

#include <utility>

#include <spdlog/spdlog.h>

#include "control/pcep/convert/tree.hpp"
#include "control/pcep/refusals.hpp"

namespace braid::pce {

using model::MulticastFlow;
using pcep::Fault;
using pcep::MessageType;

IngressFinder::IngressFinder(const config::PceConfig& config, const AddressBook& addresses,
                             Listener listener)
    : config_(config),
      addresses_(addresses),
      listener_(std::move(listener)),
      channels_(config.peers.size()) {}

IngressFinder::Finding IngressFinder::find(const MulticastFlow& flow) {
    const auto [position, is_new] = searches_.try_emplace(flow);
    if (is_new) {
        start(flow, position->second);
        position->second.finding.is_pending = !position->second.awaited.empty();
    }
    return position->second.finding;
}

void IngressFinder::forget(const MulticastFlow& flow) {
    if (const auto search = searches_.extract(flow)) {
        alarms_.erase({search.mapped().due, flow});
        cancel(search.mapped());
    }
}

void IngressFinder::start(const MulticastFlow& flow, Search& search) {
    for (std::size_t peer = 0; peer < channels_.size(); ++peer) {
        if (channels_[peer].outbox != nullptr) {
            ask(peer, flow, search);
        }
    }
}

void IngressFinder::set_alarm(const MulticastFlow& flow, Search& search, Time due) {
    alarms_.erase({std::exchange(search.due, due), flow});
    alarms_.emplace(due, flow);
}

void IngressFinder::ask(std::size_t peer, const MulticastFlow& flow, Search& search) {
    last_request_id_ = last_request_id_ % UINT32_MAX + 1;
    search.awaited[peer] = last_request_id_;
    set_alarm(flow, search, now_ + config_.request_timeout);
    channels_[peer].asked[last_request_id_] = flow;
    channels_[peer].unsent.insert(last_request_id_);
    on_room(peer);
}

// The draft leaves END-POINTS open. They are those of the flow.
void IngressFinder::on_room(std::size_t peer) {
    Channel& channel = channels_[peer];
    while (!channel.unsent.empty() && channel.outbox != nullptr && channel.outbox->has_room()) {
        const std::uint32_t id = channel.unsent.extract(channel.unsent.begin()).value();
        const MulticastFlow& flow = channel.asked.at(id);
        channel.outbox->send(pcep::to_message(
            MessageType::request,
            {.rp = pcep::RpObject{.request_id = id, .setup_type = pcep::SetupType::bier_te},
             .srp = pcep::SrpObject{.operation = pcep::AssistantOperation::ingress,
                                    .setup_type = pcep::SetupType::bier_te,
                                    .flow = pcep::flow_tlv(flow)},
             .end_points = pcep::EndPointsObject{*flow.source, flow.group}}));
    }
}

void IngressFinder::on_up(std::size_t peer, pcep::Outbox& outbox,
                          const pcep::Capabilities& capabilities) {
    if (!capabilities.lists(pcep::SetupType::bier_te)) {
        spdlog::warn("PCE {} is asked for no ingress: it did not advertise BIER-TE",
                     config_.peers[peer].address.to_string());
        return;
    }
    channels_[peer].outbox = &outbox;
    for (auto& [flow, search] : searches_) {
        if (!search.finding.ingress) {
            ask(peer, flow, search);
        }
    }
}

void IngressFinder::on_down(std::size_t peer) {
    channels_[peer].outbox = nullptr;
    while (!channels_[peer].asked.empty()) {
        take_answer(peer, channels_[peer].asked.begin()->first, {});
    }
}

void IngressFinder::on_message(std::size_t peer, pcep::Message message) {
    Channel& channel = channels_[peer];
    if (message.type == MessageType::error) {
        spdlog::warn("PCE {} sent {}", config_.peers[peer].address.to_string(),
                     pcep::describe_errors(message));
    }
    if (channel.outbox == nullptr) {
        return;
    }
    if (message.type == MessageType::reply) {
        for (const pcep::LspEntry& reply : pcep::split_entries(std::move(message))) {
            if (!reply.rp || !channel.asked.contains(reply.rp->request_id)) {
                channel.outbox->send(
                    pcep::refusal(reply.rp ? Fault::unknown_request : Fault::missing_rp, reply));
            } else if (reply.error) {
                channel.outbox->send(pcep::refusal(reply.error->fault(), reply));
                take_answer(peer, reply.rp->request_id, {});
            } else {
                take_answer(peer, reply.rp->request_id, reply.ingresses);
            }
        }
    } else if (message.type == MessageType::error || message.type == MessageType::notification) {
        // Whatever either says of a request, no reply will follow.
        for (const pcep::Object& object : message.objects) {
            const auto* rp = std::get_if<pcep::RpObject>(&object.body);
            if (rp != nullptr && channel.asked.contains(rp->request_id)) {
                take_answer(peer, rp->request_id, {});
            }
        }
    } else {
        channel.outbox->send(pcep::refusal(Fault::unsupported_capability));
    }
}

void IngressFinder::take_answer(std::size_t peer, std::uint32_t id,
                                const std::vector<pcep::IngressObject>& offers) {
    const MulticastFlow flow = channels_[peer].asked.extract(id).mapped();
    channels_[peer].unsent.erase(id);
    Search& search = searches_.at(flow);
    for (const pcep::IngressObject& offer : offers) {
        if (const auto node = addresses_.node(offer.address)) {
            search.best =
                std::min(search.best.value_or(Offer{offer.cost, *node}), {offer.cost, *node});
        } else {
            spdlog::warn("PCE {} offers {} as the ingress of {}, which is no node of the topology",
                         config_.peers[peer].address.to_string(), offer.address.to_string(),
                         flow.to_string());
        }
    }
    search.awaited.erase(peer);
    if (search.awaited.empty()) {
        conclude(flow, search);
    }
}

// RFC 5440 section 7.14.
void IngressFinder::cancel(Search& search) {
    for (const auto& [peer, id] : std::exchange(search.awaited, {})) {
        channels_[peer].asked.erase(id);
        const bool was_sent = channels_[peer].unsent.erase(id) == 0;
        if (pcep::Outbox* outbox = channels_[peer].outbox; outbox != nullptr && was_sent) {
            outbox->send(
                pcep::Message{MessageType::notification}
                    .add(pcep::RpObject{.request_id = id, .setup_type = pcep::SetupType::bier_te})
                    .add(pcep::NotificationObject{
                        pcep::NotificationObject::Event::pcc_cancels_requests}));
        }
    }
}

void IngressFinder::conclude(const MulticastFlow& flow, Search& search) {
    search.finding.is_pending = false;
    if (search.best) {
        search.finding.ingress = search.best->node;
    } else {
        set_alarm(flow, search, now_ + config_.retry_after);
    }
    listener_(flow);
}

void IngressFinder::advance(Time now) {
    now_ = now;
    while (!alarms_.empty() && alarms_.begin()->first <= now) {
        const MulticastFlow flow = alarms_.extract(alarms_.begin()).value().second;
        Search& search = searches_.at(flow);
        if (search.finding.ingress) {
            continue;
        }
        if (search.awaited.empty()) {
            start(flow, search);
        } else {
            cancel(search);
            conclude(flow, search);
        }
    }
}

}  // namespace braid::pce
