#pragma once

#include <deque>
#include <list>
#include <map>
#include <memory>

#include "control/pce/planner/planner.hpp"
#include "control/pce/sessions/address_book.hpp"
#include "control/pce/sessions/path_request.hpp"
#include "control/pce/sessions/peer.hpp"

namespace braid::pce {

// The path requests of one session (RFC 5440 sections 4.2.3 to 4.2.5). Only a few at a time are
// with the planner, so a PCC that floods it delays its own.
class RequestQueue {
public:
    struct Context {
        const config::PceConfig& config;
        const AddressBook& addresses;
        const model::Groups& groups;
        Planner& planner;
        // Of LSPs that are reported: its booking, or empty; where a group's member runs that way.
        std::function<BookingKey(const LspName&)> booking_of;
        std::function<std::vector<Route>(const model::GroupKey&, NodeIndex from, NodeIndex to)>
            routes_between;
    };

    RequestQueue(const Context& context, const Peer& peer, pcep::Outbox& outbox)
        : context_(context), peer_(peer), outbox_(outbox) {}
    RequestQueue(const RequestQueue&) = delete;
    RequestQueue& operator=(const RequestQueue&) = delete;

    void on_request(pcep::Message message, Time now);
    void on_notification(const pcep::Message& message);
    // Hands on what there is room to answer.
    void feed();
    // Gives up on the SVECs whose requests have not all come.
    void expire(Time now);
    // The planner has dropped its questions. Has every open request changed, for feed() to ask
    // anew.
    void revise(const std::function<void(PathRequest&)>& change);

    std::size_t pending() const { return pending_.size(); }

private:
    // One request, or those of an SVEC.
    struct Set {
        pcep::SvecObject svec;  // its IDs are those that have yet to come
        std::vector<PathRequest> requests;
        Time deadline;
        std::size_t bytes = 0;   // that they hold
        bool is_broken = false;  // one of its requests was refused
    };

    void expect(const pcep::SvecObject& svec, Time now);
    void take(pcep::LspEntry entry, model::Groups& in_message);
    void check_group(const PathRequest& request, model::Groups& in_message) const;
    void check_room(std::size_t bytes) const;
    void abandon(const Set& set);
    void enqueue(Set set);
    void ask(const std::shared_ptr<Set>& set);
    BookingKey relate_to_reports(PathRequest& request) const;
    void answer(const Set& set);

    const Context& context_;
    const Peer& peer_;
    pcep::Outbox& outbox_;
    std::list<Set> incomplete_;
    std::deque<std::shared_ptr<Set>> waiting_;
    std::size_t waiting_requests_ = 0;
    std::map<std::uint32_t, const Set*> pending_;    // by request ID, unless it was cancelled
    std::deque<std::shared_ptr<Set>> with_planner_;  // it answers in order
    std::size_t queued_bytes_ = 0;                   // of those, and of those that wait
};

}  // namespace braid::pce
