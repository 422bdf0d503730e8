#include "control/pce/peer.hpp"

#include <spdlog/spdlog.h>

#include "control/pcep/refusals.hpp"

namespace braid::pce {

using pcep::Error;
using pcep::Fault;
using pcep::LspEntry;
using pcep::MessageType;

Peer::Peer(Identity identity, pcep::Outbox& outbox)
    : identity_(std::move(identity)), outbox_(outbox) {}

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
    if (report.lsp->plsp_id != 0) {
        database_.apply(report, identity_.capabilities);
        on_answer(report);
    } else if (!report.lsp->sync && !synchronized_) {
        synchronized_ = true;
        spdlog::info("PCC {} has synchronized {} LSPs", address().to_string(),
                     database_.lsps().size());
        plan();
    }
}

// Only the first report with an SRP-ID answers its request; some PCCs go on repeating the ID.
void Peer::on_answer(const LspEntry& report) {
    const auto request = unanswered_.extract(report.srp ? report.srp->id : 0);
    if (!request || request.mapped().wanted == nullptr) {
        return;
    }
    const Step& step = request.mapped();
    const ReportedLsp* reported = database_.find(step.id);
    if (const auto code = report.lsp->error_code) {
        note_problem(*step.wanted, fmt::format("the PCC reported LSP error code {}",
                                               static_cast<unsigned>(*code)));
    }
    if (step.kind == Step::Kind::claim && reported != nullptr && reported->delegated) {
        review(step.id, *reported);
    }
}

void Peer::on_error(const pcep::Message& message) {
    const std::string errors = pcep::describe_errors(message);
    bool logged = false;
    for (const pcep::Object& object : message.objects) {
        const auto* srp = std::get_if<pcep::SrpObject>(&object.body);
        const auto request = unanswered_.extract(srp != nullptr ? srp->id : 0);
        if (request && request.mapped().wanted != nullptr) {
            note_problem(*request.mapped().wanted, "the PCC refused " + errors);
            logged = true;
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
        if (reported.associated && is_own(reported)) {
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

// Removals go first, since they free the names, flows and binding SIDs that others may need.
void Peer::review(pcep::PlspId id, const ReportedLsp& reported) {
    const bool can_initiate = reported.initiated && identity_.capabilities.instantiates();
    const Headend::Wanted* namesake = headend()->find(model::name_of(reported.lsp));
    if (namesake == nullptr) {
        if (can_initiate && reported.delegated && is_own(reported)) {
            steps_.push_front({Step::Kind::remove, id});
        }
        return;
    }
    const model::Lsp& wanted = namesake->lsp;
    if (reported.delegated && is_updatable(reported, wanted, recipient())) {
        steps_.push_back({Step::Kind::update, id, &wanted});
    } else if (!can_initiate) {
        note_problem(wanted, "the PCC has an LSP of its own by that name");
    } else if (!reported.delegated) {
        steps_.push_back({Step::Kind::claim, id, &wanted});
    } else {
        steps_.push_front({Step::Kind::remove, id, &wanted});
        steps_.push_back({Step::Kind::create, 0, &wanted});
    }
}

// Only an SR Policy association names the PCE that made an LSP. Without one, delegation decides.
bool Peer::is_own(const ReportedLsp& reported) const {
    return reported.initiated &&
           (!reported.associated ||
            std::get<model::CandidatePath>(reported.lsp).id.originator == identity_.originator);
}

void Peer::send_requests() {
    for (; !steps_.empty() && outbox_.has_room(); steps_.pop_front()) {
        const Step& step = steps_.front();
        try {
            if (auto request = request_for(step)) {
                request->srp->id = ++last_srp_id_;
                unanswered_.emplace(last_srp_id_, step);
                outbox_.send(pcep::to_message(
                    step.kind == Step::Kind::update ? MessageType::update : MessageType::initiate,
                    std::move(*request)));
            }
        } catch (const Unsendable& problem) {
            note_problem(*step.wanted, problem.what());
        }
    }
}

std::optional<LspEntry> Peer::request_for(const Step& step) {
    if (step.kind == Step::Kind::create) {
        return creation(with_free_discriminator(*step.wanted), recipient());
    }
    const ReportedLsp* reported = database_.find(step.id);
    if (reported == nullptr) {
        return std::nullopt;  // removed while the step waited
    }
    if (step.kind != Step::Kind::update) {
        return step.kind == Step::Kind::remove ? removal(step.id, *reported)
                                               : claim(step.id, *reported);
    }
    if (!reported->delegated || !is_updatable(*reported, *step.wanted, recipient())) {
        throw Unsendable("the PCC changed the LSP while its update waited");
    }
    return update(step.id, *reported, *step.wanted, recipient());
}

// A discriminator is a position in the file, which an LSP from before an edit may still hold.
model::Lsp Peer::with_free_discriminator(model::Lsp wanted) {
    if (auto* candidate = std::get_if<model::CandidatePath>(&wanted)) {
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
