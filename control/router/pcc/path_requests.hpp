#pragma once

#include <chrono>
#include <map>
#include <set>
#include <vector>

#include "control/router/pcc/delegations.hpp"

namespace braid::router {

// Asks PCEs for the paths of the file's LSPs that have `request` (RFC 5440, RFC 8231 section
// 5.8.1). Each LSP has one request at most, which goes round the PCEs in order of preference. Until
// a good reply comes, the LSP keeps the paths it has.
class PathRequests {
public:
    PathRequests(LspStore& store, Peers& peers, Delegations& delegations,
                 std::chrono::milliseconds timeout);

    // Asks for new paths, if the LSP is one that asks and is not at it already.
    void want(LspId id, Time now);
    // The same, if one of its paths is down.
    void want_if_broken(LspId id, Time now);
    // Stops asking, and cancels what is pending.
    void withdraw(LspId id);

    void on_up(const Peer& peer, Time now);
    void on_down(const Peer& peer, Time now);
    void on_reply(Peer& peer, pcep::Message message, Time now);
    void on_notification(const Peer& peer, const pcep::Message& message, Time now);
    // The PCE will not answer the requests whose RPs are in the message.
    void abandon(const Peer& peer, const pcep::Message& message, Time now);
    // Lets the LSPs that found no PCE to ask look again.
    void wake(Time now);
    // Does what is due.
    void advance(Time now);
    // Sends the requests that there is room for.
    void send(Peer& peer);
    std::optional<Time> deadline() const;

    std::size_t pending(const Peer& peer) const { return channels_[peer.id()].sent.size(); }
    bool is_overloaded(const Peer& peer) const {
        return channels_[peer.id()].overloaded_until.has_value();
    }

private:
    struct Job {
        std::optional<PeerId> asked;
        std::uint32_t request_id = 0;  // once it is sent
        PeerId first_untried = 0;      // in this round
        Time due = Time::max();        // the time-out if it is asked, else the next attempt
        pcep::Clock::duration pause{};
    };

    // What is asked of one session.
    struct Channel {
        std::set<LspId> unsent;
        std::map<std::uint32_t, LspId> sent;  // by request ID
        std::uint32_t last_request_id = 0;
        std::optional<Time> overloaded_until;
    };

    void schedule(LspId id, Time due);
    const Peer* first_able(const Record& record, PeerId from) const;
    void dispatch(LspId id, Time now);
    void send_next(Peer& peer);
    void release(LspId id);
    void send_cancellation(LspId id);
    void try_next_pce(LspId id, Time now);
    void try_later(LspId id, Time now);
    std::vector<LspId> requests_in(const Peer& peer, const pcep::Message& message) const;
    void accept(const Peer& peer, LspId id, pcep::LspEntry& reply, Time now);
    void allow_delegation(LspId id, Time now);

    LspStore& store_;
    Peers& peers_;
    Delegations& delegations_;
    std::chrono::milliseconds timeout_;
    std::vector<Channel> channels_;  // for each PCE
    std::map<LspId, Job> jobs_;
    std::set<std::pair<Time, LspId>> agenda_;  // the jobs whose `due` is not Time::max()
};

}  // namespace braid::router
