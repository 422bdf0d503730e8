#pragma once

#include <deque>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "control/pcep/lsp_entry.hpp"
#include "control/router/pcc/lsp_store.hpp"
#include "control/router/pcc/reports.hpp"
#include "control/router/pcc/terms.hpp"

namespace braid::router {

// One configured PCE, and what its session has yet to be told (RFC 8231 sections 5.6 and 6.1).
// Reports wait while the PCE doesn't read, and then say how each LSP stands.
class Peer {
public:
    Peer(PeerId id, Terms terms, const LspStore& store)
        : id_(id), terms_(std::move(terms)), store_(store) {}

    PeerId id() const { return id_; }
    std::string name() const { return terms_.settings.address.to_string(); }
    const Terms& terms() const { return terms_; }
    void learn_from(const pcep::LspEntry& request) { terms_.learn_from(request); }
    void set_path_limit(const std::string& policy, std::optional<std::uint8_t> limit);

    // `outbox` must last until on_down().
    void on_up(pcep::Outbox& outbox, pcep::Capabilities capabilities, Time now);
    void on_down(Time now);
    bool is_up() const { return outbox_ != nullptr; }
    bool is_synchronized() const { return is_up() && terms_.pce.stateful && !synchronized_to_; }

    // A PCE that is down but expected keeps its place before the others until this time.
    std::optional<Time> awaited_until() const { return awaited_until_; }
    void await(std::optional<Time> until) { awaited_until_ = until; }

    // A PCE whose sessions keep ending at once is given no LSP until one has lasted.
    bool is_flapping() const { return brief_sessions_ >= kBriefSessionsOfAFlapper; }
    std::optional<Time> probation_end() const { return is_flapping() ? lasts_at_ : std::nullopt; }
    void end_probation() { brief_sessions_ = 0; }

    // It has said that it lacks the resources for our LSPs (RFC 8231 section 5.6).
    bool is_exhausted() const { return exhausted_; }
    void on_notification(const pcep::Message& message);

    bool can_hold(const Record& record) const;
    bool can_compute(const Record& record) const;

    void send(const pcep::Message& message) { outbox_->send(message); }
    // Whether what can wait may be sent: the synchronization goes first.
    bool has_room() const { return is_up() && !synchronized_to_ && outbox_->has_room(); }

    void note_creation(LspId id);
    // `old` is the LSP as it was, unless only its state or its owner changed.
    void note_change(LspId id, const model::Lsp* old = nullptr);
    // With a `cause`, the report is sent at once.
    void note_removal(LspId id, const Record& record, const model::Lsp& lsp,
                      const pcep::SrpObject* cause = nullptr);
    // Reports the LSP at once, in answer to a request.
    void answer(LspId id, const pcep::SrpObject& cause, const model::Lsp* old = nullptr,
                std::optional<pcep::LspErrorCode> error = std::nullopt);
    // Sends what there is room for.
    void flush();

private:
    static constexpr unsigned kBriefSessionsOfAFlapper = 3;

    struct Change {
        bool is_creation = false;
        std::optional<model::PackedLsp> old;  // as the PCE last heard of it
    };

    bool speaks_type_of(const Record& record) const;
    bool reads(const Record& record) const;
    Change* pending_change(LspId id);
    Ownership ownership(const Record& record) const;
    pcep::LspEntry report_of(LspId id, const model::Lsp* old);
    void send_report(pcep::LspEntry&& report);
    void send_removal();
    void synchronize_next();

    PeerId id_;
    Terms terms_;
    const LspStore& store_;
    pcep::Outbox* outbox_ = nullptr;  // while a session is up
    std::optional<Time> awaited_until_;
    std::optional<Time> lasts_at_;  // when the present session will have lasted
    unsigned brief_sessions_ = 0;   // in a row
    bool exhausted_ = false;
    std::optional<LspId> synchronized_to_;  // the last ID sent, during synchronization
    std::set<LspId> answered_ahead_;        // of the synchronization
    std::map<LspId, Change> changes_;
    // These go before any other report, which may reuse a name, a flow or an ID.
    std::deque<pcep::LspEntry> removals_;
};

// In order of preference.
using Peers = std::vector<Peer>;

void note_change(Peers& peers, LspId id, const model::Lsp* old = nullptr);
void remove_and_report(LspStore& store, Peers& peers, LspId id);

}  // namespace braid::router
