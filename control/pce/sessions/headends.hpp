#pragma once

#include <list>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "control/config/topology.hpp"
#include "control/pce/planner/renumbering.hpp"
#include "control/pce/state/booking.hpp"
#include "control/pcep/lsp_entry.hpp"

namespace braid::pce {

class Peer;

// Of the names of the trees that joins ask for.
inline constexpr std::string_view kJoinedPrefix = "joined-";

// How the PCE wants one LSP to be.
struct Wanted {
    model::Lsp lsp;
    bool is_ready = true;       // if not, it has no paths yet, and what the PCC has stays
    bool is_delegated = false;  // it is the PCC's own, and is only ever updated
    pcep::Constraints attributes;
    std::string companion;  // is created in the same message
    BookingKey booking;
    bool runs_backward = false;  // on the booking's reverse routes
    std::vector<NodeIndex> egresses;
    std::string problem;
    std::uint64_t order = 0;  // in which LSPs are created
};

// A node of the topology, and the LSPs that are wanted on it, by their keys.
struct Headend {
    NodeIndex index = 0;
    config::Node node;
    std::map<std::string, Wanted> wanted;
    std::multiset<model::Label> binding_sids;  // those that `wanted` needs
    // This PCE's LSPs that are no longer wanted, until the PCC has been told.
    std::set<std::string> withdrawn;
    Peer* peer = nullptr;  // while its session is up

    const Wanted* find(const std::string& key) const;
};

// A node and the key of an LSP on it.
using LspName = std::pair<NodeIndex, std::string>;

// As `policy "gold" of "A"`, for the log and for the key of a booking.
std::string describe(std::string_view kind, const std::string& name, const Headend& headend);

class Headends {
public:
    explicit Headends(const config::Topology& topology);

    const std::list<Headend>& all() const { return headends_; }
    Headend& operator[](NodeIndex node) { return *by_index_[node]; }
    const Headend& operator[](NodeIndex node) const { return *by_index_[node]; }
    // Null if there is none. Unlike its index, a node's name outlasts a reload.
    const Headend* named(const std::string& name) const;
    // Those that stay keep their addresses, which sessions hold.
    void renumber(const config::Topology& topology, const Renumbering& renumbering);

    // An entry goes before a delegation of the same name.
    void want(const LspName& name, Wanted wanted);
    void withdraw(const LspName& name);
    // Has the sessions send what these two have changed.
    void flush();
    // The reported LSPs whose names an entry has taken or left since the last call.
    std::set<LspName> take_reassigned();

private:
    void add_missing(const config::Topology& topology);
    void touch(const LspName& name);
    void note_reassigned(const LspName& name);

    std::list<Headend> headends_;
    std::vector<Headend*> by_index_;
    std::map<std::string, const Headend*> by_name_;
    std::set<NodeIndex> touched_;
    std::set<LspName> reassigned_;
    std::uint64_t last_order_ = 0;
};

}  // namespace braid::pce
