#pragma once

#include <map>
#include <optional>
#include <set>

#include "control/pce/intents/joins.hpp"
#include "control/pce/planner/planner.hpp"
#include "control/pce/sessions/headends.hpp"
#include "control/pce/sessions/ingress_finder.hpp"

namespace braid::pce {

// Every tree that the PCE looks after: those of the file and the API, those that PCCs delegate, and
// those that joins alone call for (draft-chen-pce-bier-te-path-06 sections 2.2 and 4).
class Trees {
public:
    // Its ingress, unless that is to be found, and its name.
    using Id = std::pair<std::optional<NodeIndex>, std::string>;

    enum class Origin : std::uint8_t { entry, delegation, joins };

    struct Tree {
        config::TreeEntry entry;
        Origin origin = Origin::entry;
        std::uint64_t order = 0;
        pcep::Constraints attributes;
        std::optional<NodeIndex> ingress;
        std::vector<NodeIndex> egresses;  // the entry's, and those that have joined
        std::string problem;              // why it has no ingress

        // Then no headend has it among its LSPs.
        bool lacks_ingress() const { return !ingress && origin != Origin::delegation; }
    };

    Trees(const config::PceConfig& config, const AddressBook& addresses, Planner& planner,
          Headends& headends);

    const std::map<Id, Tree>& all() const { return trees_; }
    const Joins& joins() const { return joins_; }
    IngressFinder& finder() { return finder_; }
    static Id id_of(const config::TreeEntry& entry);
    BookingKey booking_of(const Id& id) const;
    // Absent if there is nothing to compute yet.
    std::optional<TreeTask> task_of(const config::TreeEntry& entry) const;
    std::optional<std::string> conflict(const config::TreeEntry& entry) const;

    // Both add or replace. `present` is where the PCC has it.
    void put(config::TreeEntry entry);
    void delegate(const LspName& name, config::TreeEntry entry, pcep::Constraints attributes,
                  Placement present);
    // With `for_now`, its booking lasts until the state time-out.
    void erase(const Id& id, bool for_now = false);
    // Each entry takes a new place in the order when it is put again.
    void forget_order();
    // For a new topology. The first comes while all else still has the former numbers.
    void leave_former_ingresses(const config::Topology& topology, const Renumbering& renumbering);
    void renumber(const Renumbering& renumbering);

    void join(NodeIndex node, const model::MulticastFlow& flow);
    void leave(NodeIndex node, const model::MulticastFlow& flow);
    void on_synchronized(const Peer& peer);
    void on_session_down(NodeIndex node);
    void advance(Time now);

private:
    // trees.cpp
    Tree& add(const Id& id, config::TreeEntry entry, Origin origin);
    void remove(const Id& id, bool for_now);
    void update(const Id& id, Placement present = {});
    void publish(const Id& id);
    void withdraw(const LspName& name, Origin origin);
    void vacate(const Id& id, Tree& tree);
    TreeTask task_of(const config::TreeEntry& entry, NodeIndex ingress,
                     std::vector<NodeIndex> egresses) const;

    // joined_trees.cpp
    void refresh(const model::IpAddress& group);
    std::vector<Id> trees_of(const model::IpAddress& group) const;
    std::set<std::optional<model::IpAddress>> provided_sources(const model::IpAddress& group) const;
    std::vector<NodeIndex> egresses_of(const config::TreeEntry& entry) const;
    void find_ingress(Tree& tree);
    void adopt(NodeIndex ingress, const model::Tree& reported);

    const config::PceConfig& config_;
    Planner& planner_;
    Headends& headends_;
    Joins joins_;
    IngressFinder finder_;
    std::map<Id, Tree> trees_;
    std::map<model::IpAddress, std::set<Id>> by_group_;
    Joins::Groups changed_groups_;
    std::uint64_t last_order_ = 0;
    Time now_;
};

}  // namespace braid::pce
