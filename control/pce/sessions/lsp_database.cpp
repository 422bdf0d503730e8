#include "control/pce/sessions/lsp_database.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "control/pcep/convert/binding.hpp"
#include "control/pcep/convert/group.hpp"
#include "control/pcep/convert/tree.hpp"
#include "control/pcep/footprint.hpp"

namespace braid::pce {
namespace {

using pcep::Error;
using pcep::Fault;
using pcep::SetupType;

// More than MULTIPATH-CAP can advertise, in each direction. Comparing paths takes their square.
constexpr std::size_t kMostReportedPaths = 512;
constexpr std::size_t kBytesInUnitOfLoad = 4096;

std::size_t load_of(const ReportedLsp& reported) {
    // The name is its key too, here and in the index.
    const std::size_t bytes =
        pcep::footprint(reported.lsp) + 2 * model::name_of(reported.lsp).size() +
        pcep::footprint(reported.constraints) + pcep::footprint(reported.leaves);
    return 1 + bytes / kBytesInUnitOfLoad;
}

// The model's other limits are those of Braid's router, and don't bind other PCCs.
bool binds_every_pcc(model::Refusal::Cause cause) {
    using Cause = model::Refusal::Cause;
    return cause == Cause::conflicting_path_id || cause == Cause::bad_opposite_path ||
           cause == Cause::group_setup_type;
}

void read_tree(const pcep::LspEntry& report, const pcep::Capabilities& pcc, ReportedLsp& reported) {
    auto& tree = std::get<model::Tree>(reported.lsp);
    if (!pcc.speaks_known_bier_form()) {
        throw Error(Fault::unsupported_setup_type, "a tree from a PCC with no usable BIER-TE form");
    }
    pcep::read_tree(report, *pcc.bier, reported.multipath, tree);
    if (tree.flow.group.is_unspecified()) {
        throw Error(Fault::malformed_flow, "a tree with no multicast flow");
    }
}

ReportedLsp first_report(const pcep::LspEntry& report, const pcep::Capabilities& pcc) {
    const SetupType type = report.setup_type().value_or(pcep::likely_setup_type(report));
    const std::string name = report.lsp->name.value_or("");
    ReportedLsp reported{.id = report.lsp->plsp_id, .multipath = pcc.multipath};
    if (type == SetupType::srv6 && !pcc.speaks(type)) {
        throw Error(Fault::srv6_without_capability, "an LSP of a PCC that did not advertise SRv6");
    }
    if (const auto setup = pcep::path_setup_of(type)) {
        reported.lsp = model::CandidatePath{
            .name = name, .id = pcep::provisional_id({}, report.lsp->plsp_id), .setup = *setup};
    } else if (type == SetupType::bier_te) {
        reported.lsp = model::Tree{.name = name};
    } else {
        throw Error(Fault::unsupported_setup_type, "an LSP of an unknown path setup type");
    }
    return reported;
}

// Only a PCC that knows multipath says "down" of an LSP that it has just been given and means it.
Health judge(pcep::Operational state, Health before, const ReportedLsp& reported) {
    if (is_up(state)) {
        return Health::up;
    }
    if (state != pcep::Operational::down) {
        return Health::unknown;
    }
    if (before == Health::up || before == Health::lost) {
        return Health::lost;
    }
    return reported.multipath ? Health::never_up : Health::unknown;
}

std::vector<Health> health_of(const ReportedLsp& reported, const ReportedLsp* previous) {
    const auto* candidate = std::get_if<model::CandidatePath>(&reported.lsp);
    if (candidate == nullptr) {
        const bool is_same = previous != nullptr && previous->lsp == reported.lsp;
        return {judge(reported.state, is_same ? previous->health[0] : Health::unknown, reported)};
    }
    std::vector<Health> health;
    for (const model::Path& path : candidate->paths) {
        Health before = Health::unknown;
        for (std::size_t i = 0; previous != nullptr && i < previous->health.size(); ++i) {
            const model::Path& old = std::get<model::CandidatePath>(previous->lsp).paths[i];
            if (old.labels == path.labels && old.sids == path.sids &&
                old.signaled_route == path.signaled_route) {
                before = previous->health[i];
            }
        }
        const auto state = reported.path_state(health.size());
        health.push_back(path.weight == 0 ? Health::unknown : judge(state, before, reported));
    }
    return health;
}

// An answer to an update need not repeat what the LSP demands.
void read_demands(const pcep::LspEntry& report, ReportedLsp& reported) {
    if (report.constraints != pcep::Constraints{}) {
        reported.constraints = report.constraints;
    }
    if (!report.p2mp_end_points.empty()) {
        reported.leaves = report.p2mp_end_points;
    }
}

}  // namespace

// Some PCCs leave the state of every path at zero.
pcep::Operational ReportedLsp::path_state(std::size_t path) const {
    const auto is_down = [](pcep::Operational each) { return each == pcep::Operational::down; };
    if (!std::ranges::all_of(path_states, is_down)) {
        return path_states[path];
    }
    const auto* candidate = std::get_if<model::CandidatePath>(&lsp);
    const bool stands_by = candidate != nullptr && path < candidate->paths.size() &&
                           candidate->paths[path].primary_weight() == 0;
    return stands_by && state == pcep::Operational::active ? pcep::Operational::up : state;
}

LspDatabase::~LspDatabase() {
    for (const auto& [id, reported] : lsps_) {
        groups_.remove({pcc_, id});
    }
}

void LspDatabase::apply(const pcep::LspEntry& report, const pcep::Capabilities& pcc) {
    const pcep::LspObject& object = *report.lsp;
    if (object.remove) {
        groups_.remove({pcc_, object.plsp_id});
        if (const auto gone = lsps_.extract(object.plsp_id)) {
            ids_.erase(gone.mapped().key);
            load_ -= load_of(gone.mapped());
        }
        return;
    }
    const ReportedLsp* previous = find(object.plsp_id);
    ReportedLsp reported = previous != nullptr ? *previous : first_report(report, pcc);
    const SetupType type = pcep::setup_type_of(reported.lsp);
    if (report.setup_type().value_or(type) != type) {
        throw Error(Fault::mismatched_setup_type, "an LSP cannot change its path setup type");
    }
    if (reported.initiated && reported.delegated && !reported.returned && !object.delegate) {
        throw Error(Fault::delegation_revoked, "the PCC took back an LSP that a PCE initiated");
    }
    reported.state = object.operational;
    reported.delegated = object.delegate;
    reported.initiated |= object.create;
    if (object.multipath) {
        reported.multipath = object.multipath;
    }
    if (type == SetupType::bier_te) {
        read_tree(report, pcc, reported);
    } else {
        read_candidate(report, reported);
    }
    read_demands(report, reported);
    reported.health = health_of(reported, previous);
    if (!object.administrative && previous != nullptr && previous->administrative) {
        std::ranges::fill(reported.health, Health::unknown);  // no link is to blame
    }
    reported.administrative = object.administrative;
    if (previous == nullptr) {
        index(reported, model::name_of(reported.lsp));
    }
    load_ = load_ + load_of(reported) - (previous != nullptr ? load_of(*previous) : 0);
    lsps_.insert_or_assign(object.plsp_id, std::move(reported));
}

void LspDatabase::free_name(pcep::PlspId id) {
    ReportedLsp& reported = lsps_.at(id);
    ids_.erase(reported.key);
    index(reported, "");
}

void LspDatabase::index(ReportedLsp& reported, std::string key) {
    while (key.empty() || !ids_.try_emplace(key, reported.id).second) {
        key += fmt::format("#{}", reported.id);
    }
    reported.key = std::move(key);
}

void LspDatabase::read_candidate(const pcep::LspEntry& report, ReportedLsp& reported) {
    auto& candidate = std::get<model::CandidatePath>(reported.lsp);
    if (report.intended.size() > kMostReportedPaths) {
        throw Error(Fault::too_many_paths, fmt::format("{} paths; the limit is {}",
                                                       report.intended.size(), kMostReportedPaths));
    }
    const pcep::Dialect dialect{reported.multipath, draft_03_};
    pcep::read_paths(report, dialect, nullptr, candidate);
    reported.path_states = pcep::read_path_states(report, dialect);
    // Segments are compared with this PCE's, which are plain labels or SIDs.
    for (auto* paths : {&candidate.paths, &candidate.reverse_paths}) {
        for (model::Path& path : *paths) {
            if (candidate.setup != model::Setup::rsvp_te) {
                path.signaled_route = {};
            }
        }
    }
    pcep::read_policy(report, pcep::Role::pcc, candidate);
    reported.color_form = std::max(reported.color_form, pcep::color_form_of(report));
    candidate.binding_sid = pcep::reported_binding(*report.lsp, candidate.binding_sid);
    pcep::read_membership(report, false, candidate);
    pcep::read_tunnel(report, {}, candidate);
    if (const auto refusal = model::validate(candidate);
        refusal && binds_every_pcc(refusal->cause)) {
        throw Error(*refusal);
    }
    if (candidate.bidirectional && candidate.endpoint.is_unspecified()) {
        throw Error(Fault::missing_lsp_identifiers, "a bidirectional LSP with no endpoints");
    }
    const model::Groups::LspKey key{pcc_, report.lsp->plsp_id};
    if (const auto refusal = groups_.check(key, candidate)) {
        throw Error(*refusal);
    }
    groups_.update(key, candidate);
}

const ReportedLsp* LspDatabase::find(pcep::PlspId id) const {
    const auto found = lsps_.find(id);
    return found == lsps_.end() ? nullptr : &found->second;
}

const ReportedLsp* LspDatabase::find(const std::string& key) const {
    const auto found = ids_.find(key);
    return found == ids_.end() ? nullptr : find(found->second);
}

}  // namespace braid::pce
