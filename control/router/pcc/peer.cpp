#include "control/router/pcc/peer.hpp"

#include <utility>

#include "control/pcep/session.hpp"
#include "control/router/pcc/intents.hpp"
#include "control/router/pcc/reports.hpp"

namespace braid::router {

void Peer::set_path_limit(const std::string& policy, std::optional<std::uint8_t> limit) {
    if (limit) {
        terms_.path_limits[policy] = *limit;
    } else {
        terms_.path_limits.erase(policy);
    }
}

void Peer::on_up(pcep::Outbox& outbox, pcep::Capabilities capabilities, Time now) {
    lasts_at_ = now + pcep::kLastingSession;
    outbox_ = &outbox;
    awaited_until_.reset();
    terms_.pce = std::move(capabilities);
    if (terms_.pce.stateful) {
        synchronized_to_ = 0;
    }
}

void Peer::on_down(Time now) {
    brief_sessions_ = now < std::exchange(lasts_at_, std::nullopt) ? brief_sessions_ + 1 : 0;
    outbox_ = nullptr;
    exhausted_ = false;
    synchronized_to_.reset();
    answered_ahead_.clear();
    changes_.clear();
    removals_.clear();
}

void Peer::on_notification(const pcep::Message& message) {
    for (const pcep::Object& object : message.objects) {
        const auto* notice = std::get_if<pcep::NotificationObject>(&object.body);
        exhausted_ |= notice != nullptr &&
                      notice->event == pcep::NotificationObject::Event::resource_limit_exceeded;
    }
}

// A PCE may initiate RSVP-TE and SRv6 LSPs without having listed the type, but then hears of none
// of the file's.
bool Peer::speaks_type_of(const Record& record) const {
    const pcep::SetupType type = record.setup_type;
    const bool is_implied = terms_.pce.setup_types.empty() && type != pcep::SetupType::srv6;
    return is_up() && terms_.allows(type) &&
           (is_implied || terms_.pce.lists(type) || record.is_initiated());
}

bool Peer::reads(const Record& record) const {
    return speaks_type_of(record) && terms_.pce.stateful;
}

bool Peer::can_hold(const Record& record) const {
    return reads(record) &&
           (record.is_initiated() ? terms_.pce.instantiates() : terms_.pce.updates());
}

// RFC 9862 section 5.1: a PCE that sends the capability says whether policies may be requested.
bool Peer::can_compute(const Record& record) const {
    const bool is_sr_policy =
        record.intent->has_color && record.setup_type != pcep::SetupType::rsvp_te;
    const auto& capability = terms_.pce.sr_policy;
    return speaks_type_of(record) && (!is_sr_policy || !capability || capability->stateless);
}

// Null if the PCE needs no report, as when the synchronization has yet to reach the LSP.
Peer::Change* Peer::pending_change(LspId id) {
    return id <= synchronized_to_.value_or(id) && reads(store_.at(id)) ? &changes_[id] : nullptr;
}

void Peer::note_creation(LspId id) {
    if (Change* change = pending_change(id)) {
        change->is_creation = true;
    }
}

void Peer::note_change(LspId id, const model::Lsp* old) {
    Change* change = pending_change(id);
    if (change != nullptr && old != nullptr && !change->is_creation && !change->old) {
        change->old.emplace(*old);
    }
}

void Peer::note_removal(LspId id, const Record& record, const model::Lsp& lsp,
                        const pcep::SrpObject* cause) {
    const auto change = changes_.extract(id);
    // Else a PCE that stops reading within its synchronization would be owed ever more removals.
    const bool is_ahead = answered_ahead_.erase(id) == 0 && id > synchronized_to_.value_or(id);
    const bool never_reported = is_ahead || (!change.empty() && change.mapped().is_creation);
    if (!reads(record) || (never_reported && cause == nullptr)) {
        return;
    }
    removals_.push_back(record.kind == Record::Kind::join
                            ? membership_report(id, lsp, pcep::AssistantOperation::leave, terms_)
                            : removal_report(id, ownership(record), lsp, terms_));
    if (cause != nullptr) {
        removals_.back().srp->id = cause->id;
        removals_.back().srp->remove = true;
        while (!removals_.empty()) {
            send_removal();
        }
    }
}

void Peer::answer(LspId id, const pcep::SrpObject& cause, const model::Lsp* old,
                  std::optional<pcep::LspErrorCode> error) {
    while (!removals_.empty()) {
        send_removal();
    }
    if (id > synchronized_to_.value_or(id)) {
        answered_ahead_.insert(id);
    }
    pcep::LspEntry report = report_of(id, old);
    report.srp->id = cause.id;
    if (error) {
        report.lsp->error_code = error;
    }
    send_report(std::move(report));
}

void Peer::flush() {
    while (is_up() && outbox_->has_room()) {
        if (!removals_.empty()) {
            send_removal();
        } else if (synchronized_to_) {
            synchronize_next();
        } else if (!changes_.empty()) {
            pcep::LspEntry report = report_of(changes_.begin()->first, nullptr);
            if (report.lsp->operational == pcep::Operational::down && !report.lsp->error_code) {
                report.lsp->error_code = pcep::LspErrorCode::unknown_reason;
            }
            send_report(std::move(report));
        } else {
            break;
        }
    }
}

void Peer::synchronize_next() {
    synchronized_to_ = store_.next(*synchronized_to_);
    if (!synchronized_to_) {
        send_report(end_of_synchronization());
    } else if (reads(store_.at(*synchronized_to_))) {
        send_report(report_of(*synchronized_to_, nullptr));
    }
}

Ownership Peer::ownership(const Record& record) const {
    return {record.is_initiated(), record.holder == id_};
}

// Covers whatever change of the LSP was waiting.
pcep::LspEntry Peer::report_of(LspId id, const model::Lsp* old) {
    const auto change = changes_.extract(id);
    std::optional<model::Lsp> last_heard;
    if (!change.empty() && change.mapped().old) {
        old = &last_heard.emplace(change.mapped().old->unpack());
    }
    const Record& record = store_.at(id);
    if (record.kind == Record::Kind::join) {
        return membership_report(id, store_.lsp(id), pcep::AssistantOperation::join, terms_);
    }
    pcep::LspEntry report =
        state_report(id, ownership(record), store_.lsp(id), store_.status(id), terms_);
    if (old != nullptr && has_withdrawables(*old)) {
        report_withdrawals(report, *old, store_.lsp(id), terms_);
    }
    if (record.intent) {
        write_intent(report, *record.intent, record.setup_type, terms_);
    }
    return report;
}

void Peer::send_report(pcep::LspEntry&& report) {
    report.lsp->sync = synchronized_to_.has_value();
    send(pcep::to_message(pcep::MessageType::report, std::move(report)));
}

void Peer::send_removal() {
    send_report(std::move(removals_.front()));
    removals_.pop_front();
}

void note_change(Peers& peers, LspId id, const model::Lsp* old) {
    for (Peer& peer : peers) {
        peer.note_change(id, old);
    }
}

void remove_and_report(LspStore& store, Peers& peers, LspId id) {
    const model::Lsp lsp = store.lsp(id);
    const Record record = store.remove(id, lsp);
    for (Peer& peer : peers) {
        peer.note_removal(id, record, lsp);
    }
}

}  // namespace braid::router
