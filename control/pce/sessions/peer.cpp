// The half of Peer that reads what the PCC says.

#include "control/pce/sessions/peer.hpp"

#include <algorithm>
#include <utility>

#include <spdlog/spdlog.h>

#include "control/pcep/convert/tree.hpp"
#include "control/pcep/refusals.hpp"

namespace braid::pce {

using pcep::AssistantOperation;
using pcep::Error;
using pcep::Fault;
using pcep::LspEntry;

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

// RFC 8231 section 7.3: after make-before-break, R removes only the path with those identifiers.
bool removes_older_path(const LspEntry& report, const ReportedLsp& known) {
    const auto* candidate = std::get_if<model::CandidatePath>(&known.lsp);
    const auto& stated = report.lsp->identifiers;
    return report.lsp->remove && !(report.srp && report.srp->remove) && candidate != nullptr &&
           candidate->setup == model::Setup::rsvp_te && candidate->tunnel && stated &&
           stated->lsp_id != 0 && candidate->tunnel->lsp_id != 0 &&
           stated->lsp_id != candidate->tunnel->lsp_id;
}

}  // namespace

Peer::Peer(Identity identity, pcep::Outbox& outbox, model::Groups& groups, Observer& observer)
    : identity_(std::move(identity)),
      outbox_(outbox),
      observer_(observer),
      database_(address(), headend() != nullptr && headend()->node.multipath_draft == 3, groups) {}

void Peer::on_report(pcep::Message message) {
    for (LspEntry& report : pcep::split_entries(std::move(message))) {
        if (report.lsp && report.lsp->create) {
            report.lsp->create = believes_creation(*report.lsp);
        }
        try {
            take_report(report);
        } catch (const Error& error) {
            spdlog::warn("refused a report of PCC {} with {}: {}", address().to_string(),
                         error.code().to_string(), error.what());
            outbox_.send(pcep::refusal(error.fault(), report));
        }
    }
    send_requests();
}

// FRR sets the C flag on its own dynamic paths too. So from a PCC that, like it, can report neither
// colors nor multipaths, the flag counts only on an LSP that this PCE has asked for.
bool Peer::believes_creation(const pcep::LspObject& lsp) const {
    if (headend() == nullptr || capabilities().multipath ||
        pcep::color_form_of(capabilities()) != pcep::ColorForm::none) {
        return true;
    }
    if (const ReportedLsp* known = database_.find(lsp.plsp_id)) {
        return known->initiated;
    }
    const std::string name = lsp.name.value_or("");
    const Wanted* wanted = headend()->find(name);
    return wanted != nullptr ? !wanted->is_delegated
                             : headend()->withdrawn.contains(name) || unanswered_.contains(name) ||
                                   name.starts_with(kJoinedPrefix);
}

void Peer::take_report(const LspEntry& report) {
    if (!identity_.capabilities.stateful) {
        throw Error(Fault::report_without_capability, "the PCC is not stateful");
    }
    report.check();
    if ((report.srp && report.srp->operation != AssistantOperation::none) ||
        (report.lsp->remove && joins_.contains(report.lsp->plsp_id))) {
        take_membership(report);
    } else if (report.lsp->plsp_id != 0) {
        take_lsp(report);
        // The LSP exists whatever other groups it is in, so it is kept.
        pcep::check_association_types(report);
    } else if (!report.lsp->sync && !synchronized_) {
        end_synchronization();
    }
}

// draft-chen-pce-bier-te-path-06 section 3.2.
void Peer::take_membership(const LspEntry& report) {
    const pcep::SrpObject srp = report.srp.value_or(pcep::SrpObject{});
    if (srp.operation == AssistantOperation::ingress) {
        throw Error(Fault::malformed_object, "a report that asks for an ingress");
    }
    const bool leaves = report.lsp->remove || srp.operation == AssistantOperation::leave;
    const auto known = joins_.find(report.lsp->plsp_id);
    if (!srp.flow && (known == joins_.end() || !leaves)) {
        throw Error(Fault::malformed_flow, "a join or a leave with no multicast flow");
    }
    const model::MulticastFlow flow = srp.flow ? pcep::read_flow(*srp.flow) : known->second;
    if (const auto refusal = model::validate(model::Tree{.flow = flow})) {
        throw Error(*refusal);
    }
    if (headend() == nullptr) {
        return;
    }
    // A PLSP-ID stands for one join.
    if (known != joins_.end() && (leaves || known->second != flow)) {
        observer_.on_leave(headend()->index, joins_.extract(known).mapped());
    }
    if (leaves) {
        observer_.on_leave(headend()->index, flow);
    } else {
        joins_[report.lsp->plsp_id] = flow;
        observer_.on_join(headend()->index, flow);
    }
}

void Peer::take_lsp(const LspEntry& report) {
    const pcep::LspObject& lsp = *report.lsp;
    const ReportedLsp* known = database_.find(lsp.plsp_id);
    if (known != nullptr && removes_older_path(report, *known)) {
        return;
    }
    const bool was_pccs_own = known != nullptr && !known->initiated;
    const bool was_delegated = known != nullptr && known->delegated;
    const bool was_up = known != nullptr && is_up(known->state);
    std::string key = known != nullptr ? known->key : "";
    const std::string former_name =
        known != nullptr && lsp.remove ? model::name_of(known->lsp) : "";
    database_.apply(report, identity_.capabilities);
    if (!synchronized_ || headend() == nullptr || (lsp.remove && known == nullptr)) {
        return;
    }
    if (!lsp.remove) {
        key = database_.find(lsp.plsp_id)->key;
    }
    if (const bool is_now_up = !lsp.remove && is_up(database_.find(lsp.plsp_id)->state);
        lsp.remove || is_now_up != was_up) {
        spdlog::log(is_now_up || lsp.remove ? spdlog::level::info : spdlog::level::warn,
                    "LSP {:?} on {:?} is {}: its headend reports so",
                    former_name.empty() ? key : former_name, headend()->node.name,
                    lsp.remove  ? "removed"
                    : is_now_up ? "up"
                                : "down");
    }

    // Only the first report with an SRP-ID answers its request; some PCCs go on repeating the ID.
    // Others answer a creation with none.
    const auto open = unanswered_.find(key);
    const bool answers =
        open != unanswered_.end() && (lsp.remove || open->second.step == Step::create ||
                                      (report.srp && report.srp->id == open->second.srp_id));
    const std::optional<Request> request = answers ? close_request(key) : std::nullopt;
    if (request && request->step == Step::create && !lsp.remove) {
        database_.note_given_color(lsp.plsp_id, request->color);
    }
    if (request || lsp.remove) {
        problems_.erase(key);
    }
    if (request && lsp.error_code && headend()->find(key) != nullptr) {
        note_problem(key, fmt::format("the PCC reported LSP error code {}",
                                      static_cast<unsigned>(*lsp.error_code)));
    }
    observer_.on_report(*this, key);

    if (lsp.remove) {
        // It may have held a flow or a binding SID that one of these needs.
        for (const std::string& refused : std::exchange(refused_, {})) {
            review(refused);
        }
        // Or the name. To make again at once what the PCC has just removed might never end.
        if (was_pccs_own) {
            review(key);
        }
        prune_reviews(key);
    } else if (lsp.delegate && (request ? request->is_outdated || request->step == Step::claim ||
                                              request->step == Step::unbind
                                        : !was_delegated)) {
        review(key);
    }
}

void Peer::end_synchronization() {
    spdlog::info("PCC {} has synchronized {} LSPs", address().to_string(), database_.lsps().size());
    synchronized_ = true;
    if (headend() == nullptr) {
        return;
    }
    observer_.on_synchronized(*this);
    // What that has queued is among what follows, in its order.
    to_review_.clear();
    queued_.clear();
    for (const auto& [id, reported] : database_.lsps()) {
        if (is_own(reported)) {
            discriminators_.insert(std::get<model::CandidatePath>(reported.lsp).id.discriminator);
        }
        review(reported.key);
    }
    std::map<std::uint64_t, const std::string*> in_order;
    for (const auto& [key, wanted] : headend()->wanted) {
        in_order.emplace(wanted.order, &key);
    }
    for (const auto& [order, key] : in_order) {
        review(*key);
    }
    std::erase_if(headend()->withdrawn,
                  [&](const std::string& key) { return database_.find(key) == nullptr; });
}

void Peer::on_error(const pcep::Message& message) {
    const std::string errors = pcep::describe_errors(message);
    bool logged = false;
    for (const pcep::Object& object : message.objects) {
        const auto* srp = std::get_if<pcep::SrpObject>(&object.body);
        if (srp == nullptr || !keys_.contains(srp->id)) {
            continue;
        }
        const std::string key = keys_.at(srp->id);
        const Request request = *close_request(key);
        if (request.discriminator) {
            discriminators_.erase(*request.discriminator);
        }
        if (headend()->find(key) != nullptr) {
            note_problem(key, "the PCC refused " + errors);
            logged = true;
        }
        if (request.is_outdated) {
            review(key);
        } else if (tells_of_conflict(message)) {
            refused_.insert(key);
        }
    }
    if (!logged) {
        spdlog::warn("PCC {} sent {}", address().to_string(), errors);
    }
    send_requests();
}

std::optional<Peer::Request> Peer::close_request(const std::string& key) {
    const auto open = unanswered_.extract(key);
    if (open.empty()) {
        return std::nullopt;
    }
    keys_.erase(open.mapped().srp_id);
    return open.mapped();
}

void Peer::note_problem(const std::string& key, const std::string& problem) {
    if (std::exchange(problems_[key], problem) != problem) {
        spdlog::warn("{:?} on {:?}: {}", key, headend()->node.name, problem);
    }
}

const std::string* Peer::problem(const std::string& key) const {
    const auto found = problems_.find(key);
    return found == problems_.end() ? nullptr : &found->second;
}

}  // namespace braid::pce
