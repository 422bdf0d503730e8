#include "control/pce/controller.hpp"

#include <algorithm>
#include <utility>

#include "control/pcep/refusals.hpp"

namespace braid::pce {

using pcep::MessageType;

namespace {

void renumber_request(PathRequest& request, const Renumbering& renumbering) {
    request.previous = {};
    bool is_whole = renumbering.apply(request.ingress);
    for (Goal& goal : request.goals) {
        is_whole = renumbering.apply(goal) && is_whole;
    }
    if (!is_whole) {
        request.goals.clear();
        request.failure = "a reload has removed a node or a link that it names";
    }
}

}  // namespace

bool admits(const config::PceConfig& config, const AddressBook& addresses,
            const model::IpAddress& pcc) {
    return addresses.pcc(pcc) || std::ranges::count(config.peers, pcc, &config::Pce::address) > 0 ||
           std::ranges::any_of(config.listen.allow,
                               [&](const model::Prefix& prefix) { return prefix.contains(pcc); });
}

Controller::Session::Session(Controller& controller, Peer::Identity identity, pcep::Outbox& outbox)
    : outbox(outbox),
      peer(std::move(identity), outbox, controller.groups_, controller),
      requests(controller.request_context_, peer, outbox) {}

Controller::Controller(config::PceConfig config, Store& store, Computer::Post post, Time now)
    : config_(std::move(config)),
      addresses_(config_.topology),
      now_(now),
      planner_(config_, store, std::move(post), now),
      headends_(config_.topology),
      policies_(config_, planner_, headends_),
      trees_(config_, addresses_, planner_, headends_),
      delegations_(addresses_, groups_, planner_, headends_, trees_),
      failures_(addresses_, planner_, headends_),
      request_context_{config_,
                       addresses_,
                       groups_,
                       planner_,
                       std::bind_front(&Delegations::booking_of, &delegations_),
                       std::bind_front(&Delegations::routes_between, &delegations_)} {
    advance(now);
    put(std::exchange(config_.entries, {}));
    // Unlike a delegation, a policy that has left the file cannot come to claim its bandwidth.
    for (const auto& [key, booking] : planner_.bookings()) {
        if (booking.expires && key.starts_with("policy ")) {
            former_policies_.insert(key);
        }
    }
    for (const BookingKey& key : former_policies_) {
        planner_.cancel(key);
    }
}

// Whether the state file shows it to be from an entry that has gone while the PCE was stopped.
bool Controller::is_former_entry(NodeIndex node, const ReportedLsp& reported) const {
    if (!reported.initiated || headends_[node].find(reported.key) != nullptr) {
        return false;
    }
    if (!std::holds_alternative<model::Tree>(reported.lsp)) {
        return former_policies_.contains(policies_.booking_of({node, reported.key}));
    }
    const auto was_tree = [&](const Trees::Id& id) {
        const Booking* booking = planner_.find(trees_.booking_of(id));
        return booking != nullptr && booking->expires && !trees_.all().contains(id);
    };
    return !reported.key.starts_with(kJoinedPrefix) &&
           (was_tree({node, reported.key}) || was_tree({std::nullopt, reported.key}));
}

Controller::SessionId Controller::open(const model::IpAddress& pcc, const model::IpAddress& own,
                                       const pcep::Capabilities& capabilities,
                                       pcep::Outbox& outbox) {
    const auto node = addresses_.pcc(pcc);
    Headend* headend = node ? &headends_[*node] : nullptr;
    const auto session = sessions_.emplace(sessions_.end(), *this,
                                           Peer::Identity{pcc, capabilities, headend, own}, outbox);
    if (headend != nullptr) {
        headend->peer = &session->peer;
    }
    peers_[pcc] = &session->peer;
    return session;
}

const Peer* Controller::peer_at(const model::IpAddress& pcc) const {
    const auto found = peers_.find(pcc);
    return found != peers_.end() ? found->second : nullptr;
}

void Controller::close(SessionId session) {
    if (Headend* headend = session->peer.headend()) {
        headend->peer = nullptr;
        delegations_.on_session_down(headend->index);
        trees_.on_session_down(headend->index);
    }
    peers_.erase(session->peer.address());
    sessions_.erase(session);
}

void Controller::on_message(SessionId session, pcep::Message message) {
    switch (message.type) {
    case MessageType::report:
        return session->peer.on_report(std::move(message));
    case MessageType::error:
        return session->peer.on_error(message);
    case MessageType::request:
        return session->requests.on_request(std::move(message), now_);
    case MessageType::notification:
        return session->requests.on_notification(message);
    default:
        session->outbox.send(pcep::refusal(pcep::Fault::unsupported_capability));
    }
}

void Controller::on_room(SessionId session) {
    session->peer.send_requests();
    session->requests.feed();
}

void Controller::on_synchronized(Peer& peer) {
    const NodeIndex node = peer.headend()->index;
    planner_.on_node_up(node);
    policies_.on_session(node);
    delegations_.on_synchronized(node);
    trees_.on_synchronized(peer);
    for (const auto& [id, reported] : peer.database().lsps()) {
        failures_.on_report({node, reported.key});
        if (is_former_entry(node, reported)) {
            peer.headend()->withdrawn.insert(reported.key);
        }
    }
}

void Controller::on_report(Peer& peer, const std::string& key) {
    const LspName name{peer.headend()->index, key};
    policies_.on_report(name);
    delegations_.review(name);
    failures_.on_report(name);
}

void Controller::put(config::Entries entries) {
    for (const config::PolicyEntry& entry : entries.policies) {
        policies_.reserve(Policies::name_of(entry));
    }
    for (config::PolicyEntry& entry : entries.policies) {
        policies_.put(std::move(entry));
    }
    for (config::TreeEntry& entry : entries.multicast) {
        const Trees::Id id = Trees::id_of(entry);
        if (id.first) {
            delegations_.yield({*id.first, id.second});
        }
        trees_.put(std::move(entry));
    }
}

void Controller::erase_policy(const LspName& name) {
    policies_.erase(name);
}

void Controller::erase_tree(const Trees::Id& id) {
    trees_.erase(id);
    if (id.first) {
        delegations_.review({*id.first, id.second});
    }
}

// To put an entry as it already is moves nothing and sends nothing.
void Controller::revise(Revision revision) {
    for (const LspName& name : revision.removed_policies) {
        erase_policy(name);
    }
    for (const Trees::Id& id : revision.removed_trees) {
        erase_tree(id);
    }
    config_ = std::move(revision.config);
    if (revision.topology) {
        change_topology(std::move(*revision.topology), revision.renumbering);
    }
    policies_.forget_order();
    trees_.forget_order();
    put(std::exchange(config_.entries, {}));
    if (!revision.topology) {
        return;
    }
    // What a PCC has reported may mean other nodes and links now.
    for (Session& session : sessions_) {
        if (const Peer& peer = session.peer; peer.headend() != nullptr && peer.synchronized()) {
            for (const auto& [id, reported] : peer.database().lsps()) {
                delegations_.review({peer.headend()->index, reported.key});
            }
        }
        session.requests.feed();
    }
}

void Controller::change_topology(config::Topology topology, const Renumbering& renumbering) {
    trees_.leave_former_ingresses(topology, renumbering);
    addresses_ = AddressBook(config_.topology);
    planner_.change_topology(config_.topology, std::move(topology), renumbering);
    headends_.renumber(config_.topology, renumbering);
    policies_.renumber(renumbering);
    trees_.renumber(renumbering);
    delegations_.renumber(renumbering);
    failures_.renumber(renumbering);
    for (Session& session : sessions_) {
        session.requests.revise(
            [&](PathRequest& request) { renumber_request(request, renumbering); });
    }
}

void Controller::advance(Time now) {
    now_ = now;
    trees_.advance(now);
    for (const LspName& name : headends_.take_reassigned()) {
        delegations_.review(name);
    }
    failures_.advance(now);
    planner_.advance(now);
    headends_.flush();
}

void Controller::tick(Time now) {
    for (Session& session : sessions_) {
        session.requests.expire(now);
    }
    advance(now);
}

}  // namespace braid::pce
