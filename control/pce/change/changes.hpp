#pragma once

#include <optional>
#include <string>

#include "control/api/change_counts.hpp"
#include "control/pce/controller.hpp"

namespace braid::pce {

// What operators change in a running PCE. Each change is checked, then stored, and only then made.
// Refusals are api::Errors.
class Changes {
public:
    Changes(Controller& controller, Store& store) : controller_(controller), store_(store) {}

    // All or nothing. Replies with the plan of the entries, and the counts of what differed.
    void apply(std::string text, std::string origin, const api::Reply& reply);
    // A name that several headends have needs its headend.
    api::ChangeCounts erase(Store::Kind kind, const std::string& name,
                            const std::optional<std::string>& headend);
    // Returns the link as it is now.
    api::Json change_link(const std::string& name, const api::Json& change);

private:
    Planner::Goals goals_of(const config::Entries& entries) const;
    void check(const config::Entries& entries) const;
    void store(const config::Entries& entries);
    std::string plan_of(const config::Entries& entries, const api::ChangeCounts& counts) const;
    std::string headend_name(const std::optional<NodeIndex>& node) const;

    Controller& controller_;
    Store& store_;
};

}  // namespace braid::pce
