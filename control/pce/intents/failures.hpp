#pragma once

#include <map>
#include <set>

#include "control/pce/planner/planner.hpp"
#include "control/pce/sessions/address_book.hpp"
#include "control/pce/sessions/headends.hpp"

namespace braid::pce {

// Tells the planner which of a booking's routes a PCC reports as working, and which as failed.
class Failures {
public:
    Failures(const AddressBook& addresses, Planner& planner, const Headends& headends)
        : addresses_(addresses), planner_(planner), headends_(headends) {}

    void on_report(const LspName& name) { observe(name, false); }
    void advance(Time now);
    void renumber(const Renumbering& renumbering);

private:
    void observe(const LspName& name, bool is_overdue);
    void stop_waiting(const LspName& name);

    const AddressBook& addresses_;
    Planner& planner_;
    const Headends& headends_;
    // When the paths of an LSP that have never been up count as failed.
    std::map<LspName, Time> deadlines_;
    std::set<std::pair<Time, LspName>> alarms_;  // the same, by time
    Time now_;
};

}  // namespace braid::pce
