#pragma once

#include <chrono>
#include <optional>
#include <set>

#include "control/config/router_config.hpp"
#include "control/pcep/lsp_entry.hpp"
#include "control/router/pcc/lsp_store.hpp"
#include "control/router/pcc/terms.hpp"

namespace braid::router {

// The stateful PCC of RFC 8231 and RFC 8281, with no socket and no clock. It outlives its sessions,
// and has at most one at a time.
class Pcc {
public:
    // Installs the file's policies and trees; throws std::runtime_error if one is refused.
    Pcc(const config::RouterConfig& config, LspTable& table);

    pcep::Capabilities capabilities() const;

    // `outbox` must last until on_down().
    void on_up(pcep::Outbox& outbox, const model::IpAddress& address, pcep::Capabilities pce);
    void on_down(pcep::Clock::time_point now);
    void on_message(pcep::Message message, pcep::Clock::time_point now);
    void on_timer(pcep::Clock::time_point now);
    // Sends what there is room for of the synchronization and of the table's changes.
    void report_changes();

    // When on_timer() is next due, if ever.
    std::optional<pcep::Clock::time_point> deadline() const { return store_.next_expiry(); }
    bool synchronized() const {
        return outbox_ != nullptr && terms_.pce.stateful && !synchronized_to_;
    }

private:
    void serve(pcep::MessageType type, const pcep::LspEntry& entry, pcep::Clock::time_point now);
    void create(const pcep::LspEntry& entry);
    void claim(const pcep::LspEntry& entry);
    void update(const pcep::LspEntry& entry, pcep::Clock::time_point now);
    void remove(const pcep::LspEntry& entry);
    void remove(LspId id, const pcep::SrpObject& cause);
    void replace(LspId id, const model::Lsp& old, model::Lsp lsp, const pcep::SrpObject& cause);
    void expire(LspId id);
    Ownership& known(LspId id);

    bool is_reported(const Ownership& ownership) const;
    pcep::LspEntry state_of(LspId id);
    void send(pcep::LspEntry report, const pcep::SrpObject& cause = {});
    void synchronize();

    LspTable& table_;
    LspStore store_;
    std::chrono::milliseconds state_timeout_;
    Terms terms_;
    pcep::Outbox* outbox_ = nullptr;        // while a session is up
    std::optional<LspId> synchronized_to_;  // the last ID sent, during synchronization
    std::set<LspId> unreported_;            // changes that wait for room
};

}  // namespace braid::router
