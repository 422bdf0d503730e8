#pragma once

#include <map>
#include <optional>
#include <set>

#include "control/pce/intents/trees.hpp"
#include "control/pce/sessions/demands.hpp"
#include "control/pce/sessions/lsp_database.hpp"

namespace braid::pce {

// The LSPs that PCCs have made themselves. Those that are delegated are computed for as long as
// they are (active stateful); of the others, the bandwidth is reserved (passive stateful).
class Delegations {
public:
    Delegations(const AddressBook& addresses, const model::Groups& groups, Planner& planner,
                Headends& headends, Trees& trees);

    // The LSP has been reported, or an entry has taken or left its name.
    void review(const LspName& name);
    // An entry is about to take its name.
    void yield(const LspName& name) { forget(name); }
    void on_synchronized(NodeIndex node);
    void on_session_down(NodeIndex node);
    // Each reported LSP must be reviewed again.
    void renumber(const Renumbering& renumbering);

    // Empty if it has none.
    BookingKey booking_of(const LspName& name) const;
    // Where the member of a group that runs that way is reported to be, if anywhere.
    std::vector<Route> routes_between(const model::GroupKey& group, NodeIndex from,
                                      NodeIndex to) const;

private:
    struct Record {
        BookingKey booking;
        std::optional<model::GroupKey> group;
        bool runs_backward = false;
    };
    // A candidate path whose ends are nodes.
    struct Member {
        LspName name;
        const ReportedLsp* reported = nullptr;
        config::PathDemand demand;

        const model::CandidatePath& candidate() const {
            return std::get<model::CandidatePath>(reported->lsp);
        }
    };

    // delegations.cpp
    const ReportedLsp* own_lsp(const LspName& name) const;
    std::optional<Member> member(const LspName& name);
    Limits limits(const Member& member) const;
    std::vector<Route> routes(const Member& member) const;
    void review_tree(const LspName& name, const ReportedLsp& reported);
    void place(const Member& member);
    void assign(const LspName& name, const BookingKey& booking, bool runs_backward);
    void unassign(const LspName& name, bool for_now = false);
    void forget(const LspName& name, bool for_now = false);
    void refuse(const LspName& name, const ReportedLsp& reported, const std::string& problem);
    void book(const BookingKey& key, PathTask task, Placement present);
    void publish(const LspName& name);

    // delegated_pairs.cpp
    std::vector<LspName> names_in(const model::GroupKey& group) const;
    void review_group(const model::GroupKey& group);
    void place_together(const model::GroupKey& group, const Member& out, const Member& back);
    void tell_way_back(const LspName& name, model::CandidatePath& candidate,
                       const Booking& booking) const;

    const AddressBook& addresses_;
    const model::Groups& groups_;
    Planner& planner_;
    Headends& headends_;
    Trees& trees_;
    std::map<LspName, Record> records_;
    std::map<BookingKey, std::vector<LspName>> users_;
    std::map<NodeIndex, std::set<BookingKey>> retired_;  // by the end of its last session
};

}  // namespace braid::pce
