#include "control/pce/peer.hpp"

#include <algorithm>

#include <spdlog/spdlog.h>

#include "control/pcep/refusals.hpp"

namespace braid::pce {

using pcep::Error;
using pcep::Fault;
using pcep::LspEntry;
using pcep::MessageType;

namespace {

// Whether a PCErr says that another LSP holds what the request needs.
bool tells_of_conflict(const pcep::Message& message) {
    return std::ranges::any_of(message.objects, [](const pcep::Object& object) {
        const auto* error = std::get_if<pcep::ErrorObject>(&object.body);
        return error != nullptr && (error->code == code_of(Fault::conflicting_flow) ||
                                    error->code == code_of(Fault::binding_unavailable) ||
                                    error->code == code_of(Fault::lsp_limit));
    });
}

}  // namespace

Peer::Peer(Identity identity, pcep::Outbox& outbox, model::Groups& groups)
    : identity_(std::move(identity)),
      outbox_(outbox),
      database_(address(), headend() != nullptr && headend()->node.multipath_draft == 3, groups) {}

void Peer::on_message(pcep::Message message) {
    switch (message.type) {
    case MessageType::report:
        for (const LspEntry& report : pcep::split_entries(std::move(message))) {
            try {
                on_report(report);
            } catch (const Error& error) {
                spdlog::warn("refused a report of PCC {} with {}: {}", address().to_string(),
                             error.code().to_string(), error.what());
                outbox_.send(pcep::refusal(error.fault(), report));
            }
        }
        send_requests();
        break;
    case MessageType::error:
        on_error(message);
        break;
    case MessageType::request:  // this PCE repeats the paths of its file, and computes none
        outbox_.send(pcep::refusal(Fault::unsupported_capability, message));
        break;
    case MessageType::notification:  // concerns path requests, and none is ever pending
        break;
    default:
        outbox_.send(pcep::refusal(Fault::unsupported_capability));
    }
}

void Peer::on_report(const LspEntry& report) {
    if (!identity_.capabilities.stateful) {
        throw Error(Fault::report_without_capability, "the PCC is not stateful");
    }
    report.check();
    if (report.srp && report.srp->operation != pcep::AssistantOperation::none) {
        return;  // a join or a leave: the file alone says where trees go
    }
    if (report.lsp->plsp_id != 0) {
        const ReportedLsp* known = database_.find(report.lsp->plsp_id);
        const bool was_delegated = known != nullptr && known->delegated;
        database_.apply(report, identity_.capabilities);
        follow(report, was_delegated);
        // The LSP exists whatever other groups it is in, so it is kept.
        pcep::check_association_types(report);
    } else if (!report.lsp->sync && !synchronized_) {
        synchronized_ = true;
        spdlog::info("PCC {} has synchronized {} LSPs", address().to_string(),
                     database_.lsps().size());
        plan();
    }
}

// Only the first report with an SRP-ID answers its request; some PCCs go on repeating the ID.
void Peer::follow(const LspEntry& report, bool was_delegated) {
    const pcep::LspObject& lsp = *report.lsp;
    if (const auto request = unanswered_.extract(report.srp ? report.srp->id : 0)) {
        on_answer(request.mapped(), report);
    } else if (lsp.remove) {
        // It may have held a flow or a binding SID that one of these needs.
        steps_.insert(steps_.end(), refused_.begin(), refused_.end());
        refused_.clear();
    } else if (synchronized_ && headend() != nullptr && lsp.delegate && !was_delegated) {
        review(lsp.plsp_id, *database_.find(lsp.plsp_id));
    }
}

void Peer::on_answer(const Step& step, const LspEntry& report) {
    if (step.wanted == nullptr) {
        return;
    }
    problems_.erase(model::name_of(*step.wanted));
    if (const auto code = report.lsp->error_code) {
        note_problem(*step.wanted, fmt::format("the PCC reported LSP error code {}",
                                               static_cast<unsigned>(*code)));
    }
    const ReportedLsp* reported = database_.find(step.id);
    if (reported == nullptr || !reported->delegated) {
        return;
    }
    if (step.kind == Step::Kind::claim) {
        review(step.id, *reported);
    } else if (step.kind == Step::Kind::unbind) {
        steps_.push_back({Step::Kind::update, step.id, step.wanted});
    }
}

void Peer::on_error(const pcep::Message& message) {
    const std::string errors = pcep::describe_errors(message);
    const bool conflict = tells_of_conflict(message);
    bool logged = false;
    for (const pcep::Object& object : message.objects) {
        const auto* srp = std::get_if<pcep::SrpObject>(&object.body);
        const auto request = unanswered_.extract(srp != nullptr ? srp->id : 0);
        if (request && request.mapped().wanted != nullptr) {
            note_problem(*request.mapped().wanted, "the PCC refused " + errors);
            logged = true;
            const Step& step = request.mapped();
            if (conflict && (step.kind == Step::Kind::create || step.kind == Step::Kind::update)) {
                refused_.push_back(step);
            }
        }
    }
    if (!logged) {
        spdlog::warn("PCC {} sent {}", address().to_string(), errors);
    }
}

void Peer::plan() {
    if (headend() == nullptr) {
        return;
    }
    std::set<const Headend::Wanted*> present;
    for (const auto& [id, reported] : database_.lsps()) {
        present.insert(headend()->find(model::name_of(reported.lsp)));
        if (is_own(reported)) {
            discriminators_.insert(std::get<model::CandidatePath>(reported.lsp).id.discriminator);
        }
        review(id, reported);
    }
    for (const Headend::Wanted& wanted : headend()->wanted) {
        if (!present.contains(&wanted)) {
            steps_.push_back({Step::Kind::create, 0, &wanted.lsp});
        }
    }
}

// Removals and withdrawals go first, since they free the names, flows and binding SIDs that others
// may need.
void Peer::review(pcep::PlspId id, const ReportedLsp& reported) {
    const bool can_initiate = reported.initiated && identity_.capabilities.instantiates();
    const Headend::Wanted* namesake = headend()->find(model::name_of(reported.lsp));
    if (namesake == nullptr) {
        if (can_initiate && reported.delegated && is_own(reported)) {
            steps_.push_front({Step::Kind::remove, id});
        } else if (reported.initiated && reported.delegated && !reported.returned &&
                   identity_.capabilities.updates()) {
            // It may be another PCE's. If none wants it, the PCC's state time-out removes it.
            steps_.push_back({Step::Kind::release, id});
        }
        return;
    }
    const model::Lsp& wanted = namesake->lsp;
    if (reported.delegated && is_updatable(reported, wanted, recipient())) {
        if (holds_anothers_binding(reported, wanted)) {
            steps_.push_front({Step::Kind::unbind, id, &wanted});
        } else {
            steps_.push_back({Step::Kind::update, id, &wanted});
        }
    } else if (!can_initiate) {
        note_problem(wanted, "the PCC has an LSP of its own by that name");
    } else if (!reported.delegated) {
        steps_.push_back({Step::Kind::claim, id, &wanted});
    } else {
        steps_.push_front({Step::Kind::remove, id, &wanted});
        steps_.push_back({Step::Kind::create, 0, &wanted});
    }
}

bool Peer::holds_anothers_binding(const ReportedLsp& reported, const model::Lsp& wanted) const {
    const auto* present = std::get_if<model::CandidatePath>(&reported.lsp);
    if (present == nullptr || !present->binding_sid) {
        return false;
    }
    // A SID from the PCC's own file stays, unless this PCE's gives the LSP another.
    const auto& sid = std::get<model::CandidatePath>(wanted).binding_sid;
    return (reported.initiated || sid) && sid != present->binding_sid &&
           headend()->binding_sids.contains(*present->binding_sid);
}

// Only an SR Policy association names the PCE that made an LSP.
bool Peer::is_own(const ReportedLsp& reported) const {
    return reported.initiated && reported.is_associated() &&
           std::get<model::CandidatePath>(reported.lsp).id.originator == identity_.originator;
}

void Peer::send_requests() {
    for (; !steps_.empty() && outbox_.has_room(); steps_.pop_front()) {
        const Step& step = steps_.front();
        try {
            if (auto request = request_for(step)) {
                const bool updates = step.kind == Step::Kind::update ||
                                     step.kind == Step::Kind::unbind ||
                                     step.kind == Step::Kind::release;
                request->srp->id = ++last_srp_id_;
                unanswered_.emplace(last_srp_id_, step);
                outbox_.send(pcep::to_message(updates ? MessageType::update : MessageType::initiate,
                                              std::move(*request)));
            }
        } catch (const Unsendable& problem) {
            note_problem(*step.wanted, problem.what());
        }
    }
}

std::optional<LspEntry> Peer::request_for(const Step& step) {
    if (step.kind == Step::Kind::create) {
        return creation(with_own_id(*step.wanted), recipient());
    }
    const ReportedLsp* reported = database_.find(step.id);
    if (reported == nullptr) {
        return std::nullopt;  // removed while the step waited
    }
    if (step.kind == Step::Kind::release) {
        database_.mark_returned(step.id);
        return release(step.id, *reported);
    }
    if (step.kind == Step::Kind::remove) {
        return removal(step.id, *reported);
    }
    if (step.kind == Step::Kind::claim) {
        return claim(step.id, *reported);
    }
    if (!reported->delegated || !is_updatable(*reported, *step.wanted, recipient())) {
        throw Unsendable("the PCC changed the LSP while its update waited");
    }
    if (step.kind == Step::Kind::unbind) {
        return unbinding(step.id, *reported, *step.wanted, recipient());
    }
    return update(step.id, *reported, *step.wanted, recipient());
}

// A discriminator is a position in the file, which an LSP from before an edit may still hold.
model::Lsp Peer::with_own_id(model::Lsp wanted) {
    if (auto* candidate = std::get_if<model::CandidatePath>(&wanted)) {
        candidate->id.originator = identity_.originator;
        std::uint32_t& discriminator = candidate->id.discriminator;
        if (discriminators_.contains(discriminator)) {
            discriminator = *discriminators_.rbegin() + 1;
        }
        discriminators_.insert(discriminator);
    }
    return wanted;
}

void Peer::note_problem(const model::Lsp& wanted, const std::string& problem) {
    spdlog::warn("{:?} on {:?}: {}", model::name_of(wanted), headend()->node.name, problem);
    problems_[model::name_of(wanted)] = problem;
}

const std::string* Peer::problem(const std::string& name) const {
    const auto found = problems_.find(name);
    return found == problems_.end() ? nullptr : &found->second;
}

}  // namespace braid::pce
