#pragma once

#include <deque>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "control/pce/sessions/commands.hpp"
#include "control/pce/sessions/headends.hpp"
#include "control/pce/sessions/lsp_database.hpp"

namespace braid::pce {

// The stateful side of one session that is up, with no socket and no clock. It keeps the PCC's
// reports and, once they are all in, closes the gap between them and what is wanted of its node.
class Peer {
public:
    struct Identity {
        model::IpAddress address;
        pcep::Capabilities capabilities;
        Headend* headend = nullptr;   // null if the topology doesn't know the PCC
        model::IpAddress originator;  // this PCE, in the IDs of its candidate paths
    };

    // Hears only of PCCs that have a node.
    class Observer {
    public:
        virtual ~Observer() = default;

        virtual void on_synchronized(Peer& peer) = 0;
        // From then on, of an LSP that is new, changed or gone.
        virtual void on_report(Peer& peer, const std::string& key) = 0;
        virtual void on_join(NodeIndex node, const model::MulticastFlow& flow) = 0;
        virtual void on_leave(NodeIndex node, const model::MulticastFlow& flow) = 0;
    };

    // `groups` is shared by all sessions.
    Peer(Identity identity, pcep::Outbox& outbox, model::Groups& groups, Observer& observer);

    void on_report(pcep::Message message);
    void on_error(const pcep::Message& message);
    // Has the LSP compared with what is wanted, when there is room to send the difference.
    void review(const std::string& key);
    void send_requests();

    const model::IpAddress& address() const { return identity_.address; }
    const pcep::Capabilities& capabilities() const { return identity_.capabilities; }
    Headend* headend() const { return identity_.headend; }
    bool synchronized() const { return synchronized_; }
    const LspDatabase& database() const { return database_; }
    std::size_t join_count() const { return joins_.size(); }
    // Why the PCC doesn't have that LSP as it is wanted, if that is known.
    const std::string* problem(const std::string& key) const;

private:
    enum class Step : std::uint8_t {
        none,
        create,
        update,
        unbind,
        remove,
        claim,
        release,
        give_up
    };

    struct Request {
        Step step = Step::none;
        std::uint32_t srp_id = 0;
        bool is_outdated = false;                    // what is wanted has changed since
        std::optional<std::uint32_t> color;          // of what it creates
        std::optional<std::uint32_t> discriminator;  // the same
    };

    // peer.cpp
    bool believes_creation(const pcep::LspObject& lsp) const;
    void take_report(const pcep::LspEntry& report);
    void take_membership(const pcep::LspEntry& report);
    void take_lsp(const pcep::LspEntry& report);
    void end_synchronization();
    std::optional<Request> close_request(const std::string& key);
    void note_problem(const std::string& key, const std::string& problem);

    // peer_steps.cpp
    void prune_reviews(const std::string& removed);
    Step next_step(const std::string& key) const;
    Step step_for_unwanted(const ReportedLsp& reported) const;
    bool holds_anothers_binding(const ReportedLsp& reported, const model::Lsp& wanted) const;
    bool is_own(const ReportedLsp& reported) const;
    void take(Step step, const std::string& key);
    void create(const std::string& key);
    pcep::Message open_request(Step step, const std::string& key, pcep::LspEntry entry);
    pcep::Message open_creation(const std::string& key, const Wanted& wanted, pcep::LspEntry entry);
    Wanted with_own_id(Wanted wanted);
    Recipient recipient() const { return {headend()->node, identity_.capabilities}; }

    Identity identity_;
    pcep::Outbox& outbox_;
    Observer& observer_;
    LspDatabase database_;
    bool synchronized_ = false;
    std::map<pcep::PlspId, model::MulticastFlow> joins_;

    std::deque<std::string> to_review_;
    std::set<std::string> queued_;               // the same keys
    std::size_t stale_bytes_ = 0;                // of those whose LSPs are gone, at most
    std::map<std::string, Request> unanswered_;  // the last of each LSP
    std::map<std::uint32_t, std::string> keys_;  // of those, by SRP-ID
    std::set<std::string> refused_;              // to be tried again when an LSP makes way
    std::uint32_t last_srp_id_ = 0;
    std::set<std::uint32_t> discriminators_;  // of this PCE's candidate paths on the PCC
    std::map<std::string, std::string> problems_;
};

}  // namespace braid::pce
