#pragma once

#include <map>
#include <optional>
#include <set>

#include "control/pce/planner/planner.hpp"
#include "control/pce/sessions/headends.hpp"

namespace braid::pce {

// The policies of the file and of the API. Each becomes one LSP or, if it is bidirectional, up to
// three on its two ends (RFC 9059 section 3).
class Policies {
public:
    struct Policy {
        config::PolicyEntry entry;
        std::uint64_t order = 0;
        std::uint16_t group_id = 0;
        std::optional<bool> takes_only_single_sided;  // as its headend last advertised
        std::vector<LspName> lsps;                    // what it has put on headends
    };

    Policies(const config::PceConfig& config, Planner& planner, Headends& headends);

    const std::map<LspName, Policy>& all() const { return policies_; }
    static LspName name_of(const config::PolicyEntry& entry) {
        return {entry.headend, entry.candidate.name};
    }
    BookingKey booking_of(const LspName& name) const;
    // Within what its ends last advertised. The entry has a demand.
    PathTask task_of(const config::PolicyEntry& entry) const;
    // Why the entry cannot stand beside those that are not `replaced` with it, if so.
    std::optional<std::string> conflict(const config::PolicyEntry& entry,
                                        const std::set<LspName>& replaced) const;

    // Keeps the name from the LSPs that other policies need for their way back.
    void reserve(const LspName& name) { reserved_.insert(name); }
    // Adds or replaces.
    void put(config::PolicyEntry entry);
    void erase(const LspName& name);
    // Each takes a new place in the order when it is put again.
    void forget_order();
    // Each must be put again.
    void renumber(const Renumbering& renumbering);
    // The node may now take more, or less, or another setup type.
    void on_session(NodeIndex node);
    // The LSP may have a path limit of its own.
    void on_report(const LspName& name);

private:
    void book(const LspName& name);
    void publish(const LspName& name);
    void publish_pair(Policy& policy, Wanted out, const Booking& booking,
                      std::vector<std::pair<LspName, Wanted>>& lsps);
    bool is_single_sided(Policy& policy, model::Setup setup) const;
    LspName free_name(const Policy& policy, NodeIndex node, std::string name) const;
    std::uint16_t take_group_id(const Policy& policy);

    const config::PceConfig& config_;
    Planner& planner_;
    Headends& headends_;
    std::map<LspName, Policy> policies_;
    std::set<LspName> reserved_;
    std::set<std::pair<NodeIndex, LspName>> by_far_end_;  // the bidirectional ones
    std::set<std::uint16_t> group_ids_;
    std::uint64_t last_order_ = 0;
};

}  // namespace braid::pce
