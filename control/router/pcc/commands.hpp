#pragma once

#include "control/router/pcc/delegations.hpp"
#include "control/router/pcc/path_requests.hpp"

namespace braid::router {

// Carries out the requests of a PCE's PCInitiate and PCUpd messages. It answers that PCE, and
// leaves a note for each of the others.
class Commands {
public:
    Commands(LspStore& store, Peers& peers, Delegations& delegations, PathRequests& path_requests)
        : store_(store), peers_(peers), delegations_(delegations), path_requests_(path_requests) {}

    void on_message(Peer& peer, pcep::Message message, Time now);

private:
    void serve(Peer& peer, pcep::MessageType type, const pcep::LspEntry& entry, Time now);
    void create(Peer& peer, const pcep::LspEntry& entry, Time now);
    void claim(Peer& peer, const pcep::LspEntry& entry, Time now);
    void update(Peer& peer, const pcep::LspEntry& entry, Time now);
    void replace(Peer& peer, LspId id, const model::Lsp& old, model::Lsp lsp,
                 const pcep::SrpObject& cause);
    void remove(Peer& peer, const pcep::LspEntry& entry);
    void remove(Peer& peer, LspId id, const pcep::SrpObject& cause);

    LspStore& store_;
    Peers& peers_;
    Delegations& delegations_;
    PathRequests& path_requests_;
};

}  // namespace braid::router
