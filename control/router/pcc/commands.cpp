#include "control/router/pcc/commands.hpp"

#include <spdlog/spdlog.h>

#include "control/pcep/convert/tree.hpp"
#include "control/pcep/refusals.hpp"
#include "control/router/pcc/requests.hpp"

namespace braid::router {
namespace {

using pcep::Error;
using pcep::Fault;
using pcep::LspEntry;
using pcep::MessageType;

void require_initiated(LspId id, const Record& record) {
    if (!record.is_initiated()) {
        throw Error(Fault::not_initiated, fmt::format("LSP {} is the router's own", id));
    }
}

[[noreturn]] void throw_not_delegated(LspId id) {
    throw Error(Fault::not_delegated, fmt::format("LSP {} is not delegated to this PCE", id));
}

bool is_empty(const LspEntry& update) {
    return update.intended == std::vector<pcep::SignaledPath>(1) && update.associations.empty() &&
           update.flowspecs.empty() && update.lsp->bindings.empty();
}

}  // namespace

void Commands::on_message(Peer& peer, pcep::Message message, Time now) {
    const MessageType type = message.type;
    for (const LspEntry& entry : pcep::split_entries(std::move(message))) {
        try {
            serve(peer, type, entry, now);
        } catch (const Error& error) {
            spdlog::warn("refused request {} of PCE {} with {}: {}", entry.srp ? entry.srp->id : 0,
                         peer.name(), error.code().to_string(), error.what());
            peer.send(pcep::refusal(error.fault(), entry));
        }
    }
}

void Commands::serve(Peer& peer, MessageType type, const LspEntry& entry, Time now) {
    if (!peer.terms().pce.stateful) {
        throw Error(Fault::update_without_capability, "the PCE is not stateful");
    }
    if (!entry.srp) {
        throw Error(Fault::missing_srp, "no SRP object");
    }
    entry.check();
    if (entry.srp->operation != pcep::AssistantOperation::none) {
        throw Error(Fault::malformed_object, "an assistant operation in a request to a PCC");
    }
    peer.learn_from(entry);
    if (type == MessageType::update) {
        update(peer, entry, now);
    } else if (!peer.terms().pce.instantiates()) {
        throw Error(Fault::unsupported_capability, "the PCE did not advertise instantiation");
    } else if (entry.srp->remove) {
        remove(peer, entry);
    } else if (entry.lsp->plsp_id != 0) {
        claim(peer, entry, now);
    } else {
        create(peer, entry, now);
    }
}

// RFC 8281 section 5.3. The name of an orphan takes that orphan over.
void Commands::create(Peer& peer, const LspEntry& entry, Time now) {
    const auto namesake = entry.lsp->name ? store_.find_name(*entry.lsp->name) : std::nullopt;
    if (namesake && delegations_.is_claimable(*namesake, peer, now)) {
        model::Lsp lsp = initiated_lsp(entry, *namesake, peer.terms());
        if (pcep::setup_type_of(lsp) != store_.at(*namesake).setup_type) {
            throw Error(Fault::name_in_use,
                        fmt::format("{:?} is an LSP of another setup type", *entry.lsp->name));
        }
        replace(peer, *namesake, store_.lsp(*namesake), std::move(lsp), *entry.srp);
        return;
    }
    if (const std::size_t limit = peer.terms().max_lsps; store_.initiated_count() >= limit) {
        throw Error(Fault::lsp_limit, fmt::format("`pcep.max-lsps` allows {} LSPs", limit));
    }
    const LspId id = store_.add(initiated_lsp(entry, store_.free_id(), peer.terms()),
                                {.kind = Record::Kind::initiated, .holder = peer.id()});
    peer.answer(id, *entry.srp);
    for (Peer& other : peers_) {
        if (&other != &peer) {
            other.note_creation(id);
        }
    }
}

// RFC 8281 section 6.
void Commands::claim(Peer& peer, const LspEntry& entry, Time now) {
    const LspId id = entry.lsp->plsp_id;
    if (!entry.intended.empty()) {
        throw Error(Fault::nonzero_plsp_id, fmt::format("a new LSP with PLSP-ID {}", id));
    }
    const Record& record = store_.at(id);
    require_initiated(id, record);
    if (!delegations_.is_claimable(id, peer, now)) {
        if (record.holder != peer.id()) {
            throw_not_delegated(id);
        }
        throw Error(Fault::nonzero_plsp_id, fmt::format("LSP {} is no orphan", id));
    }
    if (!peer.can_hold(record)) {
        throw Error(Fault::unsupported_setup_type, fmt::format("the PCE cannot read LSP {}", id));
    }
    delegations_.confirm(id, peer);
    peer.answer(id, *entry.srp);
}

// RFC 8231 sections 5.7.3 and 6.2.
void Commands::update(Peer& peer, const LspEntry& entry, Time now) {
    const LspId id = entry.lsp->plsp_id;
    if (store_.at(id).holder != peer.id() || !peer.terms().pce.updates()) {
        throw_not_delegated(id);
    }
    if (!entry.lsp->delegate) {
        delegations_.take_back(id, peer, now);
        peer.answer(id, *entry.srp);
        return;
    }
    // RFC 8231 section 5.7.1: an empty update may merely acknowledge a delegation.
    if (const Record& record = store_.at(id); !record.is_initiated() &&
                                              record.setup_type != pcep::SetupType::bier_te &&
                                              store_.original(id) == nullptr && is_empty(entry)) {
        peer.answer(id, *entry.srp);
        return;
    }
    try {
        const model::Lsp old = store_.lsp(id);
        replace(peer, id, old, updated_lsp(entry, old, peer.terms()), *entry.srp);
    } catch (const Error& error) {
        if (error.fault() != Fault::too_many_paths && error.fault() != Fault::lsp_limit) {
            throw;
        }
        // No PCErr is defined for these in an update.
        spdlog::warn("LSP {} keeps its paths: {}", id, error.what());
        peer.answer(id, *entry.srp, nullptr, pcep::LspErrorCode::unacceptable_parameters);
    }
}

void Commands::replace(Peer& peer, LspId id, const model::Lsp& old, model::Lsp lsp,
                       const pcep::SrpObject& cause) {
    store_.amend(id, old, std::move(lsp));
    delegations_.confirm(id, peer);
    peer.answer(id, cause, &old);
    path_requests_.withdraw(id);
    for (Peer& other : peers_) {
        if (&other != &peer) {
            other.note_change(id, &old);
        }
    }
}

// RFC 8281 section 5.4.
void Commands::remove(Peer& peer, const LspEntry& entry) {
    if (const LspId id = entry.lsp->plsp_id; id != 0) {
        require_initiated(id, store_.at(id));
        if (store_.at(id).holder != peer.id()) {
            throw_not_delegated(id);
        }
        remove(peer, id, *entry.srp);
        return;
    }
    for (auto id = store_.next(0); id && store_.initiated_count() > 0; id = store_.next(*id)) {
        if (const Record& record = store_.at(*id);
            record.is_initiated() && record.holder == peer.id()) {
            remove(peer, *id, *entry.srp);
        }
    }
}

void Commands::remove(Peer& peer, LspId id, const pcep::SrpObject& cause) {
    const model::Lsp lsp = store_.lsp(id);
    const Record record = store_.remove(id, lsp);
    for (Peer& each : peers_) {
        each.note_removal(id, record, lsp, &each == &peer ? &cause : nullptr);
    }
}

}  // namespace braid::router
