#pragma once

#include <list>

#include "control/pce/intents/delegations.hpp"
#include "control/pce/intents/failures.hpp"
#include "control/pce/intents/policies.hpp"
#include "control/pce/intents/trees.hpp"
#include "control/pce/sessions/request_queue.hpp"
#include "control/pce/state/store.hpp"

namespace braid::pce {

// Whether the topology, the peers or the allow-list name it.
bool admits(const config::PceConfig& config, const AddressBook& addresses,
            const model::IpAddress& pcc);

// The PCE without its sockets: all that it knows and wants, and what each event does to that.
// Every event is followed by advance().
class Controller final : private Peer::Observer {
public:
    // One that is up.
    struct Session {
        Session(Controller& controller, Peer::Identity identity, pcep::Outbox& outbox);

        pcep::Outbox& outbox;
        Peer peer;
        RequestQueue requests;
    };
    using SessionId = std::list<Session>::iterator;

    // A file that has been read again, and found acceptable.
    struct Revision {
        config::PceConfig config;  // with the API's entries over its own
        // With what the API has set on its links. Absent if it is as before.
        std::optional<config::Topology> topology;
        Renumbering renumbering;
        std::vector<LspName> removed_policies;  // these two in the former numbers
        std::vector<Trees::Id> removed_trees;
    };

    // The entries of `config` pass to policies() and trees().
    Controller(config::PceConfig config, Store& store, Computer::Post post, Time now);

    bool admits(const model::IpAddress& pcc) const { return pce::admits(config_, addresses_, pcc); }
    // `outbox` must last until close(). `own` is this end's address.
    SessionId open(const model::IpAddress& pcc, const model::IpAddress& own,
                   const pcep::Capabilities& capabilities, pcep::Outbox& outbox);
    void close(SessionId session);
    void on_message(SessionId session, pcep::Message message);
    static void on_room(SessionId session);

    void put(config::Entries entries);
    void erase_policy(const LspName& name);
    void erase_tree(const Trees::Id& id);
    // Only while nothing is being computed, and no session is of a node that goes.
    void revise(Revision revision);

    // Starts computations and sends what has changed.
    void advance(Time now);
    // The same, and a few times a second.
    void tick(Time now);

    const config::PceConfig& config() const { return config_; }
    const AddressBook& addresses() const { return addresses_; }
    const Headends& headends() const { return headends_; }
    const Policies& policies() const { return policies_; }
    const std::list<Session>& sessions() const { return sessions_; }
    // Null unless a session from that address is up.
    const Peer* peer_at(const model::IpAddress& pcc) const;
    Planner& planner() { return planner_; }
    const Planner& planner() const { return planner_; }
    Trees& trees() { return trees_; }
    const Trees& trees() const { return trees_; }

private:
    void change_topology(config::Topology topology, const Renumbering& renumbering);
    bool is_former_entry(NodeIndex node, const ReportedLsp& reported) const;
    void on_synchronized(Peer& peer) override;
    void on_report(Peer& peer, const std::string& key) override;
    void on_join(NodeIndex node, const model::MulticastFlow& flow) override {
        trees_.join(node, flow);
    }
    void on_leave(NodeIndex node, const model::MulticastFlow& flow) override {
        trees_.leave(node, flow);
    }

    config::PceConfig config_;
    AddressBook addresses_;
    Time now_;
    model::Groups groups_;  // outlives the sessions, which leave it as they go
    Planner planner_;
    Headends headends_;
    Policies policies_;
    Trees trees_;
    Delegations delegations_;
    Failures failures_;
    std::set<BookingKey> former_policies_;
    const RequestQueue::Context request_context_;
    std::list<Session> sessions_;
    std::map<model::IpAddress, const Peer*> peers_;  // theirs
};

}  // namespace braid::pce
