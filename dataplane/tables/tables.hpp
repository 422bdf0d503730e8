#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "dataplane/tables/bift.hpp"
#include "dataplane/tables/flow_table.hpp"
#include "dataplane/tables/label_table.hpp"
#include "dataplane/tables/local_sid.hpp"
#include "dataplane/tables/member_table.hpp"
#include "dataplane/tables/neighbor.hpp"
#include "dataplane/tables/prefix_trie.hpp"
#include "dataplane/tables/reclaimer.hpp"
#include "dataplane/tables/selection.hpp"
#include "dataplane/tables/session_mark.hpp"
#include "dataplane/tables/target_table.hpp"
#include "dataplane/tables/traffic_counters.hpp"

namespace braid::tables {

// Everything that workers read. The control thread changes it while they do, except for
// `neighbors`, which any thread may change through runtime::NeighborBoard.
class Tables {
public:
    // Starts with the explicit null labels.
    explicit Tables(unsigned worker_count);
    // The workers have stopped by now.
    ~Tables();

    // Not null for a sub-domain that a label entry or an imposition names.
    const Bift* bift(std::uint8_t sub_domain) const {
        return bifts_[sub_domain].load(std::memory_order_acquire);
    }
    void publish_bift(std::uint8_t sub_domain, BiftSpec spec);

    Selector selector() const { return {targets.reader(), neighbors.data()}; }

    // Whether a packet sent to the target now would leave.
    bool is_reachable(TargetId target) const;
    // The same for a BIER packet, which cannot follow an SRH: no protocol number says so.
    bool takes_bier(TargetId target) const;
    // The longest packet that all of its present paths would take.
    unsigned mtu_of(TargetId target) const;

    Reclaimer reclaimer;
    ZeroedArray<Neighbor> neighbors{std::size_t{kNoNeighbor} + 1};
    TrafficCounters counters;
    TargetTable targets{reclaimer};
    PrefixTrie ipv4_routes{reclaimer};
    PrefixTrie ipv6_routes{reclaimer};
    LabelTable labels;
    LabelTable ethernet_bift_ids;
    FlowTable flows{reclaimer};
    MemberTable members{reclaimer};
    // These two are filled before the workers start.
    InterfaceTable interfaces;
    std::vector<LocalSid> local_sids;  // by target, from kFirstLocalSid
    SessionMark session_mark;

private:
    std::array<std::atomic<const Bift*>, 256> bifts_{};
};

}  // namespace braid::tables
