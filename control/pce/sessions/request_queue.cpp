#include "control/pce/sessions/request_queue.hpp"

#include <algorithm>

#include <spdlog/spdlog.h>

#include "control/pce/sessions/route_paths.hpp"
#include "control/pcep/footprint.hpp"
#include "control/pcep/refusals.hpp"

namespace braid::pce {
namespace {

using pcep::Error;
using pcep::Fault;
using pcep::MessageType;
using Event = pcep::NotificationObject::Event;

constexpr std::size_t kMostWithPlanner = 32;
constexpr std::size_t kMostWaiting = 10000;
constexpr std::size_t kMostBytes = 16 << 20;   // in queued sets, and again in incomplete ones
constexpr std::size_t kMostSynchronized = 64;  // requests in one set, and sets that are incomplete
constexpr std::uint32_t kOverloadSeconds = 1;

bool has_id(const std::vector<std::uint32_t>& ids, std::uint32_t id) {
    return std::ranges::count(ids, id) > 0;
}

// A few bytes of request may stand for much of the topology: its border nodes, or what a prefix
// excludes.
std::size_t bytes_held_by(const PathRequest& request) {
    std::size_t bytes = pcep::footprint(request.entry);
    for (const Goal& goal : request.goals) {
        const config::LinkFilter& filter =
            *std::visit([](const auto& task) { return &task.demand.filter; }, goal);
        bytes += sizeof goal + std::span(filter.excluded_nodes).size_bytes() +
                 std::span(filter.excluded_links).size_bytes() +
                 std::span(filter.excluded_srlgs).size_bytes();
    }
    return bytes;
}

}  // namespace

void RequestQueue::on_request(pcep::Message message, Time now) {
    try {
        for (const pcep::Object& object : message.objects) {
            if (const auto* svec = std::get_if<pcep::SvecObject>(&object.body)) {
                expect(*svec, now);
            }
        }
    } catch (const Error& error) {
        spdlog::warn("refused a PCReq of {}: {}", peer_.address().to_string(), error.what());
        return outbox_.send(pcep::refusal(error.fault(), message));
    }
    const std::size_t first_new = waiting_.size();
    model::Groups in_message;
    for (pcep::LspEntry& entry : pcep::split_entries(std::move(message))) {
        take(std::move(entry), in_message);
    }
    std::vector<PathRequest*> requests;
    for (std::size_t i = first_new; i < waiting_.size(); ++i) {
        for (PathRequest& request : waiting_[i]->requests) {
            requests.push_back(&request);
        }
    }
    unite_pairs(requests);
    feed();
}

// SVECs that share a request make one set, as diverse as any of them asks.
void RequestQueue::expect(const pcep::SvecObject& svec, Time now) {
    auto set = std::ranges::find_if(incomplete_, [&](const Set& other) {
        return std::ranges::find_first_of(other.svec.request_ids, svec.request_ids) !=
               other.svec.request_ids.end();
    });
    const std::size_t known =
        set != incomplete_.end() ? set->svec.request_ids.size() + set->requests.size() : 0;
    if (known + svec.request_ids.size() > kMostSynchronized ||
        incomplete_.size() >= kMostSynchronized) {
        throw Error(Fault::unsupported_parameter,
                    fmt::format("more than {} synchronized requests or SVECs", kMostSynchronized));
    }
    if (set == incomplete_.end()) {
        set = incomplete_.insert(set, {.deadline = now + context_.config.request_timeout});
    }
    set->svec.link_diverse |= svec.link_diverse;
    set->svec.node_diverse |= svec.node_diverse;
    set->svec.srlg_diverse |= svec.srlg_diverse;
    for (const std::uint32_t id : svec.request_ids) {
        if (!has_id(set->svec.request_ids, id) &&
            std::ranges::count(set->requests, id, &PathRequest::id) == 0) {
            set->svec.request_ids.push_back(id);
        }
    }
}

void RequestQueue::take(pcep::LspEntry entry, model::Groups& in_message) {
    const pcep::LspEntry named{.rp = entry.rp};
    const auto set = std::ranges::find_if(incomplete_, [&](const Set& other) {
        return named.rp && has_id(other.svec.request_ids, named.rp->request_id);
    });
    Set alone;
    Set& own = set != incomplete_.end() ? *set : alone;
    try {
        const Headend* headend = peer_.headend();
        PathRequest request =
            read_request(std::move(entry),
                         {peer_.capabilities(),
                          headend != nullptr ? std::optional(headend->index) : std::nullopt},
                         context_.planner.network(), context_.addresses);
        const std::size_t bytes = bytes_held_by(request);
        if (set != incomplete_.end()) {
            check_room(bytes);
        }
        check_group(request, in_message);
        own.bytes += bytes;
        std::erase(own.svec.request_ids, request.id());
        own.requests.push_back(std::move(request));
    } catch (const Error& error) {
        spdlog::warn("refused a request of {} with {}: {}", peer_.address().to_string(),
                     error.code().to_string(), error.what());
        outbox_.send(pcep::refusal(error.fault(), named));
        std::erase(own.svec.request_ids, named.rp ? named.rp->request_id : 0);
        own.is_broken = true;
    }
    if (!own.svec.request_ids.empty()) {
        return;
    }
    if (own.is_broken) {
        abandon(own);
    } else {
        enqueue(std::move(own));
    }
    if (set != incomplete_.end()) {
        incomplete_.erase(set);
    }
}

// RFC 9059 section 5.7: against the other requests of its message, and against what is reported.
void RequestQueue::check_group(const PathRequest& request, model::Groups& in_message) const {
    const model::CandidatePath& candidate = request.candidate;
    auto refusal = in_message.check({.id = request.id()}, candidate);
    if (const auto& lsp = request.entry.lsp; !refusal && lsp && lsp->plsp_id != 0) {
        refusal = context_.groups.check({peer_.address(), lsp->plsp_id}, candidate);
    }
    if (refusal) {
        throw Error(*refusal);
    }
    in_message.update({.id = request.id()}, candidate);
}

void RequestQueue::check_room(std::size_t bytes) const {
    for (const Set& set : incomplete_) {
        bytes += set.bytes;
    }
    if (bytes > kMostBytes) {
        throw Error(Fault::unsupported_parameter,
                    fmt::format("more than {} MiB of synchronized requests", kMostBytes >> 20));
    }
}

// RFC 5440 section 7.13.3.
void RequestQueue::abandon(const Set& set) {
    if (set.requests.empty() && set.is_broken) {
        return;
    }
    pcep::Message message{MessageType::error};
    for (const PathRequest& request : set.requests) {
        message.add(*request.entry.rp);
    }
    outbox_.send(message.add(
        pcep::ErrorObject{code_of(Fault::missing_synchronized_request), set.svec.request_ids}));
}

void RequestQueue::expire(Time now) {
    for (; !incomplete_.empty() && incomplete_.front().deadline <= now; incomplete_.pop_front()) {
        abandon(incomplete_.front());
    }
}

void RequestQueue::revise(const std::function<void(PathRequest&)>& change) {
    for (; !with_planner_.empty(); with_planner_.pop_back()) {
        waiting_requests_ += with_planner_.back()->requests.size();
        waiting_.push_front(with_planner_.back());
    }
    for (Set& set : incomplete_) {
        std::ranges::for_each(set.requests, change);
    }
    for (const auto& set : waiting_) {
        std::ranges::for_each(set->requests, change);
    }
}

void RequestQueue::enqueue(Set set) {
    if (waiting_requests_ >= kMostWaiting || queued_bytes_ >= kMostBytes) {
        pcep::Message message{MessageType::notification};
        for (const PathRequest& request : set.requests) {
            message.add(*request.entry.rp);
        }
        return outbox_.send(
            message.add(pcep::NotificationObject{Event::overloaded, kOverloadSeconds}));
    }
    waiting_requests_ += set.requests.size();
    queued_bytes_ += set.bytes;
    const auto& queued = waiting_.emplace_back(std::make_shared<Set>(std::move(set)));
    for (const PathRequest& request : queued->requests) {
        pending_[request.id()] = queued.get();
    }
}

void RequestQueue::on_notification(const pcep::Message& message) {
    const bool cancels = std::ranges::any_of(message.objects, [](const pcep::Object& object) {
        const auto* notice = std::get_if<pcep::NotificationObject>(&object.body);
        return notice != nullptr && notice->event == Event::pcc_cancels_requests;
    });
    for (const pcep::Object& object : message.objects) {
        if (const auto* rp = std::get_if<pcep::RpObject>(&object.body); rp != nullptr && cancels) {
            pending_.erase(rp->request_id);
            for (Set& set : incomplete_) {
                std::erase_if(set.requests, [&](const PathRequest& request) {
                    return request.id() == rp->request_id;
                });
            }
        }
    }
}

void RequestQueue::feed() {
    for (; !waiting_.empty() && with_planner_.size() < kMostWithPlanner && outbox_.has_room();
         waiting_.pop_front()) {
        waiting_requests_ -= waiting_.front()->requests.size();
        ask(waiting_.front());
    }
}

void RequestQueue::ask(const std::shared_ptr<Set>& set) {
    // Sets go with their session, or a PCC that reconnects in a loop would leave ever more behind.
    const std::weak_ptr weak = set;
    Planner::Question question;
    question.compute = [weak](const Network& network, const Ledger& ledger) {
        if (const auto asked = weak.lock()) {
            compute(asked->requests, asked->svec, network, ledger);
        }
    };
    question.answer = [this, weak] {
        if (const auto asked = weak.lock()) {
            answer(*asked);
        }
    };
    for (PathRequest& request : set->requests) {
        question.replaces.insert(relate_to_reports(request));
    }
    with_planner_.push_back(set);
    context_.planner.ask(std::move(question));
}

// An LSP that is reported already doesn't compete with itself, and the half of a co-routed pair
// that is follows the other. Returns the booking that the request would replace.
BookingKey RequestQueue::relate_to_reports(PathRequest& request) const {
    const auto& lsp = request.entry.lsp;
    const ReportedLsp* reported =
        lsp && peer_.headend() != nullptr ? peer_.database().find(lsp->plsp_id) : nullptr;
    BookingKey own =
        reported != nullptr ? context_.booking_of({peer_.headend()->index, reported->key}) : "";
    if (const Booking* booking = context_.planner.find(own)) {
        request.previous = booking->placement;
    }
    const auto& membership = request.candidate.bidirectional;
    if (!membership || request.goals.empty()) {
        return own;
    }
    config::PathDemand& demand = std::get<PathTask>(request.goals[0]).demand;
    if (const std::vector<Route> way_back =
            context_.routes_between(membership->group, demand.to, demand.from);
        !way_back.empty()) {
        if (membership->co_routed) {
            confine(demand, context_.planner.network(), way_back);
        }
        demand.directions = config::Directions::one;
    }
    return own;
}

void RequestQueue::answer(const Set& set) {
    with_planner_.pop_front();
    queued_bytes_ -= set.bytes;
    for (const PathRequest& request : set.requests) {
        if (const auto open = pending_.find(request.id());
            open != pending_.end() && open->second == &set) {
            pending_.erase(open);
            outbox_.send(reply_to(request, peer_.capabilities(), context_.planner.network()));
        }
    }
    feed();
}

}  // namespace braid::pce
