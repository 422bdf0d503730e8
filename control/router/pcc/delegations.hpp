#pragma once

#include <chrono>

#include "control/router/pcc/peer.hpp"

namespace braid::router {

// Which PCE holds each LSP (RFC 8231 section 5.7, RFC 8281 section 6). An LSP that none holds runs
// towards its state time-out.
class Delegations {
public:
    Delegations(LspStore& store, Peers& peers, std::chrono::milliseconds state_timeout)
        : store_(store), peers_(peers), state_timeout_(state_timeout) {}

    // The PCE stays the holder while it is awaited, but the state time-out begins.
    void on_down(const Peer& peer, Time now);
    // Gives the LSP, and the other half of its pair, to the PCE that should hold it now, if any.
    void review(LspId id, Time now);
    void review_all(Time now);

    // Whether the PCE may take the LSP with a PCInitiate.
    bool is_claimable(LspId id, const Peer& peer, Time now) const;
    // The PCE has claimed or changed the LSP.
    void confirm(LspId id, const Peer& peer);
    // It is not offered to that PCE again in this session.
    void take_back(LspId id, const Peer& peer, Time now);
    // The operator's word for an LSP of the file.
    void set_wanted(LspId id, bool wanted, Time now);

private:
    std::vector<LspId> with_partner(LspId id) const;
    std::optional<PeerId> choose(const Record& record) const;
    bool awaits_answer(const Record& record) const;
    void hand_over(LspId id, std::optional<PeerId> holder, const char* reason, Time now);
    // Returns the one before.
    std::optional<PeerId> set_holder(LspId id, std::optional<PeerId> holder, const char* reason);

    LspStore& store_;
    Peers& peers_;
    std::chrono::milliseconds state_timeout_;
};

}  // namespace braid::router
