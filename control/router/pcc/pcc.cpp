#include "control/router/pcc/pcc.hpp"

#include <algorithm>

#include <spdlog/spdlog.h>

#include "control/pcep/refusals.hpp"
#include "control/router/pcc/reports.hpp"
#include "control/router/pcc/requests.hpp"

namespace braid::router {
namespace {

using pcep::Error;
using pcep::Fault;
using pcep::LspEntry;
using pcep::MessageType;

Terms own_terms(const config::RouterConfig& config) {
    Terms terms(config, {});
    if (!config.bier.empty()) {
        const config::SubDomain& first = config.bier.front();
        const bool uniform = std::ranges::all_of(config.bier, [&](const auto& sub_domain) {
            return sub_domain.bitstring_length == first.bitstring_length;
        });
        terms.bier = uniform ? pcep::BierCapability::for_bitstring_length(first.bitstring_length)
                             : pcep::BierCapability{};
        terms.default_sub_domain = first.id;
    }
    return terms;
}

}  // namespace

Pcc::Pcc(const config::RouterConfig& config, LspTable& table)
    : table_(table),
      store_(table),
      state_timeout_(config.pcep.state_timeout),
      terms_(own_terms(config)) {
    const auto add = [this](const char* kind, const auto& lsp, bool delegable) {
        try {
            store_.add(lsp, {.delegable = delegable});
        } catch (const Error& error) {
            throw std::runtime_error(fmt::format("{} {:?}: {}", kind, lsp.name, error.what()));
        }
    };
    for (const config::Policy& policy : config.policies) {
        add("policy", policy.candidate, policy.control.delegate);
    }
    for (const config::Multicast& entry : config.multicast) {
        add("multicast", entry.tree, entry.control.delegate);
    }
    report_changes();
}

pcep::Capabilities Pcc::capabilities() const {
    return pcep::own_capabilities(pcep::Role::pcc, terms_.bier);
}

void Pcc::on_up(pcep::Outbox& outbox, const model::IpAddress& address, pcep::Capabilities pce) {
    report_changes();  // to nobody: the synchronization covers them
    outbox_ = &outbox;
    terms_.settings.address = address;
    terms_.pce = std::move(pce);
    for (auto id = store_.next(0); id; id = store_.next(*id)) {
        const Ownership& ownership = known(*id);
        if (ownership.initiated
                ? terms_.pce.instantiates() && terms_.allows(ownership.setup_type)
                : ownership.delegable && terms_.pce.updates() && is_reported(ownership)) {
            store_.delegate(*id);
        }
    }
    if (terms_.pce.stateful) {
        synchronized_to_ = 0;
    }
    report_changes();
}

void Pcc::on_down(pcep::Clock::time_point now) {
    outbox_ = nullptr;
    synchronized_to_.reset();
    unreported_.clear();
    for (auto id = store_.next(0); id; id = store_.next(*id)) {
        if (known(*id).delegated) {
            store_.orphan(*id, now + state_timeout_);
        }
    }
}

void Pcc::on_message(pcep::Message message, pcep::Clock::time_point now) {
    switch (const MessageType type = message.type) {
    case MessageType::initiate:
    case MessageType::update:
        for (const LspEntry& entry : pcep::split_entries(std::move(message))) {
            try {
                serve(type, entry, now);
            } catch (const Error& error) {
                spdlog::warn("refused request {} of PCE {} with {}: {}",
                             entry.srp ? entry.srp->id : 0, terms_.settings.address.to_string(),
                             error.code().to_string(), error.what());
                outbox_->send(pcep::refusal(error.fault(), entry));
            }
        }
        report_changes();
        break;
    case MessageType::error:
        spdlog::warn("PCE {} sent {}", terms_.settings.address.to_string(),
                     pcep::describe_errors(message));
        break;
    case MessageType::reply:
        outbox_->send(pcep::refusal(Fault::unknown_request, message));
        break;
    case MessageType::notification:  // concerns path requests, and the router makes none
        break;
    default:
        outbox_->send(pcep::refusal(Fault::unsupported_capability));
    }
}

void Pcc::serve(MessageType type, const LspEntry& entry, pcep::Clock::time_point now) {
    if (!terms_.pce.stateful) {
        throw Error(Fault::update_without_capability, "the PCE is not stateful");
    }
    if (!entry.srp) {
        throw Error(Fault::missing_srp, "no SRP object");
    }
    entry.check();
    terms_.learn_from(entry);
    if (type == MessageType::update) {
        update(entry, now);
    } else if (!terms_.pce.instantiates()) {
        throw Error(Fault::unsupported_capability, "the PCE did not advertise instantiation");
    } else if (entry.srp->remove) {
        remove(entry);
    } else if (entry.lsp->plsp_id != 0) {
        claim(entry);
    } else {
        create(entry);
    }
}

// RFC 8281 section 5.3. The name of an LSP from an earlier session takes that LSP over.
void Pcc::create(const LspEntry& entry) {
    const auto namesake = entry.lsp->name ? store_.find_name(*entry.lsp->name) : std::nullopt;
    if (namesake && known(*namesake).claimable) {
        replace(*namesake, table_.lsp(*namesake), initiated_lsp(entry, *namesake, terms_),
                *entry.srp);
        return;
    }
    const LspId id = store_.add(initiated_lsp(entry, store_.free_id(), terms_),
                                {.initiated = true, .delegated = true});
    send(state_of(id), *entry.srp);
}

// RFC 8281 section 6.
void Pcc::claim(const LspEntry& entry) {
    const LspId id = entry.lsp->plsp_id;
    if (!entry.intended.empty()) {
        throw Error(Fault::nonzero_plsp_id, fmt::format("a new LSP with PLSP-ID {}", id));
    }
    Ownership& ownership = known(id);
    if (!ownership.initiated) {
        throw Error(Fault::not_initiated, fmt::format("LSP {} is configured", id));
    }
    if (!ownership.claimable) {
        throw Error(Fault::nonzero_plsp_id, fmt::format("LSP {} is no orphan", id));
    }
    if (!terms_.allows(ownership.setup_type)) {
        throw Error(Fault::unsupported_setup_type, fmt::format("the PCE cannot read LSP {}", id));
    }
    ownership.claimable = false;
    store_.delegate(id);
    send(state_of(id), *entry.srp);
}

// RFC 8231 sections 5.7.3 and 6.2.
void Pcc::update(const LspEntry& entry, pcep::Clock::time_point now) {
    const LspId id = entry.lsp->plsp_id;
    if (!known(id).delegated || !terms_.pce.updates()) {
        throw Error(Fault::not_delegated, fmt::format("LSP {} is not delegated", id));
    }
    if (!entry.lsp->delegate) {
        store_.orphan(id, now + state_timeout_);
        send(state_of(id), *entry.srp);
        return;
    }
    try {
        const model::Lsp old = table_.lsp(id);
        replace(id, old, updated_lsp(entry, old, terms_), *entry.srp);
    } catch (const Error& error) {
        if (error.fault() != Fault::too_many_paths && error.fault() != Fault::lsp_limit) {
            throw;
        }
        // No PCErr is defined for these in an update.
        spdlog::warn("LSP {} keeps its paths: {}", id, error.what());
        LspEntry report = state_of(id);
        report.lsp->error_code = pcep::LspErrorCode::unacceptable_parameters;
        send(std::move(report), *entry.srp);
    }
}

void Pcc::replace(LspId id, const model::Lsp& old, model::Lsp lsp, const pcep::SrpObject& cause) {
    store_.replace(id, old, std::move(lsp));
    store_.delegate(id);
    known(id).claimable = false;
    LspEntry report = state_of(id);
    report_withdrawals(report, old, table_.lsp(id), terms_);
    send(std::move(report), cause);
}

// RFC 8281 section 5.4.
void Pcc::remove(const LspEntry& entry) {
    const LspId id = entry.lsp->plsp_id;
    if (id == 0) {
        for (auto each = store_.next(0); each; each = store_.next(*each)) {
            if (const Ownership& ownership = known(*each);
                ownership.initiated && ownership.delegated) {
                remove(*each, *entry.srp);
            }
        }
    } else if (!known(id).initiated) {
        throw Error(Fault::not_initiated, fmt::format("LSP {} is configured", id));
    } else if (!known(id).delegated) {
        throw Error(Fault::not_delegated, fmt::format("LSP {} is not delegated", id));
    } else {
        remove(id, *entry.srp);
    }
}

void Pcc::remove(LspId id, const pcep::SrpObject& cause) {
    const Ownership ownership = known(id);
    const model::Lsp lsp = table_.lsp(id);
    store_.remove(id, lsp);
    unreported_.erase(id);
    if (is_reported(ownership)) {
        send(removal_report(id, ownership, lsp, terms_), cause);
    }
}

void Pcc::on_timer(pcep::Clock::time_point now) {
    std::size_t count = 0;
    for (; const auto id = store_.first_expired(now); ++count) {
        expire(*id);
    }
    if (count > 0) {
        spdlog::warn("state time-out: dropped what a PCE had set in {} LSPs", count);
    }
    report_changes();
}

// RFC 8231 section 5.7.2.2.
void Pcc::expire(LspId id) {
    if (known(id).initiated) {
        remove(id, {});
        return;
    }
    const model::Lsp old = table_.lsp(id);
    try {
        store_.restore(id);
    } catch (const Error& error) {
        spdlog::error("cannot restore {:?}: {}", model::name_of(old), error.what());
    }
    if (is_reported(known(id))) {
        LspEntry report = state_of(id);
        report_withdrawals(report, old, table_.lsp(id), terms_);
        send(std::move(report));
    }
}

Ownership& Pcc::known(LspId id) {
    Ownership* ownership = store_.find(id);
    if (ownership == nullptr) {
        throw Error(Fault::unknown_plsp_id, fmt::format("no LSP has PLSP-ID {}", id));
    }
    return *ownership;
}

void Pcc::report_changes() {
    for (const LspId id : table_.take_changed()) {
        const Ownership* ownership = store_.find(id);
        if (ownership != nullptr && is_reported(*ownership) &&
            id <= synchronized_to_.value_or(id)) {
            unreported_.insert(id);
        }
    }
    synchronize();
    while (!unreported_.empty() && synchronized() && outbox_->has_room()) {
        LspEntry report = state_of(*unreported_.begin());
        if (report.lsp->operational == pcep::Operational::down) {
            report.lsp->error_code = pcep::LspErrorCode::unknown_reason;
        }
        send(std::move(report));
    }
}

void Pcc::synchronize() {
    while (synchronized_to_ && outbox_->has_room()) {
        synchronized_to_ = store_.next(*synchronized_to_);
        if (!synchronized_to_) {
            outbox_->send(pcep::to_message(MessageType::report, end_of_synchronization()));
        } else if (is_reported(known(*synchronized_to_))) {
            send(state_of(*synchronized_to_));
        }
    }
}

bool Pcc::is_reported(const Ownership& ownership) const {
    return outbox_ != nullptr && terms_.pce.stateful &&
           (ownership.delegated || terms_.pce.speaks(ownership.setup_type));
}

LspEntry Pcc::state_of(LspId id) {
    return state_report(id, known(id), table_.lsp(id), table_.status(id), terms_);
}

void Pcc::send(LspEntry report, const pcep::SrpObject& cause) {
    unreported_.erase(report.lsp->plsp_id);
    report.srp->id = cause.id;
    report.srp->remove = cause.remove && report.lsp->remove;
    report.lsp->sync = synchronized_to_.has_value();
    outbox_->send(pcep::to_message(MessageType::report, std::move(report)));
}

}  // namespace braid::router
