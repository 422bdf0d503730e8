#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <set>

#include "control/config/router_config.hpp"
#include "control/router/pcc/commands.hpp"
#include "control/router/pcc/configured_lsps.hpp"

namespace braid::router {

// The PCC of RFC 5440, RFC 8231 and RFC 8281, with no socket and no clock. It outlives its
// sessions, and has one at most with each configured PCE.
class Pcc {
public:
    // Installs the file's policies, trees and joins; throws std::runtime_error if one is refused.
    Pcc(const config::RouterConfig& config, LspTable& table);
    Pcc(const Pcc&) = delete;
    Pcc& operator=(const Pcc&) = delete;

    const pcep::Capabilities& capabilities() const { return capabilities_; }

    // Every event is to be followed by advance(); several may share one.
    void start(Time now);
    // An attempt at a session has failed.
    void on_unreachable(PeerId id, Time now);
    // `outbox` must last until on_down().
    void on_up(PeerId id, pcep::Outbox& outbox, pcep::Capabilities capabilities, Time now);
    void on_down(PeerId id, Time now);
    void on_message(PeerId id, pcep::Message message, Time now);
    // These throw std::invalid_argument.
    void join(const model::MulticastFlow& flow);
    void leave(const model::MulticastFlow& flow);
    void set_delegated(const std::string& name, bool delegated, Time now);

    // Does what is due, takes in the table's changes, and sends what there is room for.
    void advance(Time now);
    // When advance() is next due without an event, if ever.
    std::optional<Time> deadline() const;

    ConfiguredLsps& configured() { return configured_; }
    const Peer& peer(PeerId id) const { return peers_[id]; }
    const Record& record(LspId id) const { return store_.at(id); }
    const PathRequests& path_requests() const { return path_requests_; }
    const std::map<model::MulticastFlow, LspId>& joins() const { return joins_; }

private:
    void stop_awaiting(Peer& peer, Time now);
    void expire(LspId id, Time now);

    LspTable& table_;
    pcep::Capabilities capabilities_;
    std::chrono::milliseconds redelegation_timeout_;
    LspStore store_;
    Peers peers_;
    Delegations delegations_;
    PathRequests path_requests_;
    Commands commands_;
    ConfiguredLsps configured_;
    std::map<model::MulticastFlow, LspId> joins_;
    std::set<PeerId> never_tried_;
};

}  // namespace braid::router
