#include "control/pce/lsp_database.hpp"

#include "control/pcep/convert/policy.hpp"
#include "control/pcep/convert/tree.hpp"

namespace braid::pce {
namespace {

using pcep::Error;
using pcep::Fault;
using pcep::SetupType;

void read_candidate(const pcep::LspEntry& report, ReportedLsp& reported) {
    auto& candidate = std::get<model::CandidatePath>(reported.lsp);
    candidate.paths = pcep::read_paths(report, reported.multipath);
    // The model's other limits are those of Braid's router, and don't bind other PCCs.
    if (const auto refusal = model::validate(candidate);
        refusal && refusal->cause == model::Refusal::Cause::conflicting_path_id) {
        throw Error(*refusal);
    }
    pcep::read_policy(report, candidate);
    candidate.binding_sid = pcep::reported_binding(*report.lsp, candidate.binding_sid);
    reported.associated = reported.associated || !report.associations.empty();
    reported.path_states.clear();
    for (std::size_t i = 0; i < candidate.paths.size(); ++i) {
        const auto& attributes = report.intended[i].attributes;
        reported.path_states.push_back(attributes ? attributes->operational : reported.state);
    }
}

void read_tree(const pcep::LspEntry& report, const pcep::Capabilities& pcc, ReportedLsp& reported) {
    auto& tree = std::get<model::Tree>(reported.lsp);
    if (!pcc.speaks_known_bier_form()) {
        throw Error(Fault::unsupported_setup_type, "a tree from a PCC with no usable BIER-TE form");
    }
    if (report.srp && report.srp->operation != pcep::AssistantOperation::none) {
        throw Error(Fault::unsupported_capability, "this PCE takes no joins or leaves");
    }
    pcep::read_tree(report, *pcc.bier, reported.multipath, tree);
    if (tree.flow.group.is_unspecified()) {
        throw Error(Fault::malformed_flow, "a tree with no multicast flow");
    }
}

ReportedLsp first_report(const pcep::LspEntry& report, const pcep::Capabilities& pcc) {
    const SetupType type = report.setup_type().value_or(SetupType::sr_mpls);
    const std::string name = report.lsp->name.value_or("");
    ReportedLsp reported{.multipath = pcc.multipath};
    if (type == SetupType::sr_mpls) {
        reported.lsp = model::CandidatePath{.name = name};
    } else if (type == SetupType::bier_te) {
        reported.lsp = model::Tree{.name = name};
    } else {
        throw Error(Fault::unsupported_setup_type, "an LSP that is neither SR-MPLS nor BIER-TE");
    }
    return reported;
}

}  // namespace

void LspDatabase::apply(const pcep::LspEntry& report, const pcep::Capabilities& pcc) {
    const pcep::LspObject& object = *report.lsp;
    if (object.remove) {
        lsps_.erase(object.plsp_id);
        return;
    }
    const ReportedLsp* previous = find(object.plsp_id);
    ReportedLsp reported = previous != nullptr ? *previous : first_report(report, pcc);
    const SetupType type = pcep::setup_type_of(reported.lsp);
    if (report.setup_type().value_or(type) != type) {
        throw Error(Fault::mismatched_setup_type, "an LSP cannot change its path setup type");
    }
    if (reported.initiated && reported.delegated && !object.delegate) {
        throw Error(Fault::delegation_revoked, "the PCC took back an LSP that a PCE initiated");
    }
    reported.state = object.operational;
    reported.delegated = object.delegate;
    reported.initiated = object.create;
    if (object.multipath) {
        reported.multipath = object.multipath;
    }
    if (type == SetupType::bier_te) {
        read_tree(report, pcc, reported);
    } else {
        read_candidate(report, reported);
    }
    lsps_.insert_or_assign(object.plsp_id, std::move(reported));
}

const ReportedLsp* LspDatabase::find(pcep::PlspId id) const {
    const auto found = lsps_.find(id);
    return found == lsps_.end() ? nullptr : &found->second;
}

}  // namespace braid::pce
