#pragma once

#include <map>

#include "control/config/demand_keys.hpp"
#include "control/config/graphs/import.hpp"
#include "control/config/headend.hpp"
#include "control/config/pce_config.hpp"
#include "control/config/sections.hpp"

namespace braid::config {

// Reads a PCE's `policies` and `multicast`. The topology's nodes have their router IDs.
class EntryReader {
public:
    explicit EntryReader(const Topology& topology) : topology_(topology), directory_(topology) {}

    // A policy for each demand of a topology file, with the keys of `topology.demands`.
    void add_demands(const Value& settings, const std::vector<graphs::Traffic>& demands);
    PolicyEntry& add_policy(const Value& value);
    TreeEntry& add_tree(const Value& value);

    Entries finish() && { return std::move(entries_); }

private:
    PolicyEntry read_policy(const Mapping& entry) const;
    void check_depth(const Mapping& entry, const PolicyEntry& policy) const;
    model::IpAddress to_endpoint(const Value& value) const;

    const Topology& topology_;
    const Directory directory_;
    Entries entries_;
    // Without a key: the trees whose ingress is yet to be found.
    std::map<std::optional<NodeIndex>, Headend> headends_;
};

}  // namespace braid::config
