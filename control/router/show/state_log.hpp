#pragma once

#include <deque>

#include "control/router/show/reasons.hpp"

namespace boost::asio {
class io_context;
}

namespace braid::router {

// Logs each change of a neighbor's, a policy's, a path's or a tree's state, with
// its reason. While thousands change at once it keeps out of the way, and catches up afterwards.
class StateLog {
public:
    StateLog(boost::asio::io_context& io, const Views& views);

    // The LSP has been installed, replaced or removed, or its status has changed. The tables may
    // be in the middle of a change, so it is looked at later.
    void note(LspId id);
    // After liveness has been followed.
    void look_soon();
    // Every HostStack::kTick, from the start.
    void advance();

private:
    struct SeenPath {
        std::uint32_t salt : 30;  // says which path it is
        std::uint32_t state : 2;
    };
    using SeenPaths = boost::container::small_vector<SeenPath, 4>;

    // An LSP as the log has last told of it.
    struct Seen {  // NOLINT(bugprone-exception-escape): moving a small_vector allocates nothing
        std::string name;
        SeenPaths paths;
        std::size_t ways = 0;                          // a hash of its paths or bits
        std::optional<model::OperationalState> state;  // absent until it has been told of
        bool is_tree = false;
        bool is_initiated = false;
        bool is_queued = false;

        std::string subject() const;
    };

    struct SeenNeighbor {
        std::string name;
        std::string_view state;
    };

    bool is_calm() const;
    void look();
    void look_at_neighbors(const Reasons& reasons);
    void look_at_lsp(LspId id, const Reasons& reasons);
    void look_at_candidate(const Candidate& candidate, Seen& seen, const Reasons& reasons);
    void look_at_tree(LspId id, const TreeTable::Entry& entry, Seen& seen, const Reasons& reasons);
    void recognize(LspId id, const std::string& name, bool is_tree, Seen& seen) const;
    // Returns whether it had others.
    bool follow_ways(LspId id, std::size_t ways, Seen& seen) const;
    void tell_state(LspId id, Seen& seen, model::OperationalState state, std::string reason,
                    const char* otherwise) const;
    static void tell_removal(const Seen& seen);

    boost::asio::io_context& io_;
    const Views& views_;
    LspMap<Seen> lsps_;
    std::deque<LspId> queue_;
    std::map<tables::NeighborId, SeenNeighbor> neighbors_;
    std::optional<std::uint64_t> epoch_;  // of the liveness that neighbors_ has
    std::size_t notes_ = 0;               // in this tick
    std::size_t earlier_notes_ = 0;       // in the one before
    bool is_looking_soon_ = false;
};

}  // namespace braid::router
