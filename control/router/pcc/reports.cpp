#include "control/router/pcc/reports.hpp"

#include <algorithm>

#include "control/pcep/convert/binding.hpp"
#include "control/pcep/convert/fit.hpp"
#include "control/pcep/convert/flowspec.hpp"
#include "control/pcep/convert/group.hpp"
#include "control/pcep/convert/srv6_route.hpp"
#include "control/pcep/convert/tree.hpp"

namespace braid::router {
namespace {

using model::CandidatePath;

// What a message of 65,535 bytes has left after a report's fixed objects and its constraints.
constexpr std::size_t kReportRoom = 64500;

std::size_t group_size(const CandidatePath& candidate) {
    return candidate.bidirectional ? candidate.bidirectional->group.extended_id.size() : 0;
}

std::size_t size_without_rros(const CandidatePath& candidate) {
    return candidate.name.size() + candidate.policy_name.size() + candidate.candidate_name.size() +
           group_size(candidate) + pcep::signaled_size(candidate.paths) +
           pcep::signaled_size(candidate.reverse_paths) + pcep::signaled_size(candidate.flowspecs);
}

// The PLSP-ID has 20 bits and the tunnel ID 16, so the rest go into the LSP ID.
pcep::LspIdentifiersTlv identifiers(LspId id, const model::IpAddress& endpoint,
                                    const Terms& terms) {
    const model::IpAddress sender = pcep::in_family_of(endpoint, terms.router_id);
    return {.sender = sender,
            .lsp_id = static_cast<std::uint16_t>(1 + (id >> 16)),
            .tunnel_id = static_cast<std::uint16_t>(id),
            .extended_tunnel_id = sender,
            .endpoint = endpoint};
}

pcep::LspIdentifiersTlv identifiers(LspId id, const model::Tree& tree, const Terms& terms) {
    return identifiers(id, tree.flow.group, terms);
}

pcep::LspIdentifiersTlv identifiers(LspId id, const CandidatePath& candidate, const Terms& terms) {
    pcep::LspIdentifiersTlv tlv = identifiers(id, candidate.endpoint, terms);
    const auto& tunnel = candidate.tunnel;
    if (!tunnel) {
        return tlv;
    }
    tlv.sender = pcep::in_family_of(tlv.endpoint, tunnel->sender);
    if (tunnel->tunnel_id != 0) {
        tlv.tunnel_id = tunnel->tunnel_id;
        tlv.lsp_id = tunnel->lsp_id;
        tlv.extended_tunnel_id = pcep::in_family_of(tlv.endpoint, tunnel->extended_tunnel_id);
    }
    return tlv;
}

pcep::LspEntry identify(LspId id, const Ownership& ownership, const model::Lsp& lsp,
                        const Terms& terms) {
    pcep::LspEntry entry{
        .srp = pcep::SrpObject{.setup_type = pcep::setup_type_of(lsp)},
        .lsp = pcep::LspObject{
            .plsp_id = id,
            .delegate = ownership.delegated,
            .create = ownership.initiated,
            .name = model::name_of(lsp),
            .identifiers =
                std::visit([&](const auto& kind) { return identifiers(id, kind, terms); }, lsp)}};
    if (const auto* tree = std::get_if<model::Tree>(&lsp)) {
        entry.srp->flow = pcep::flow_tlv(tree->flow);
    }
    return entry;
}

// What a report and a request have in common.
void describe_intent(pcep::LspEntry& entry, const CandidatePath& candidate, const Terms& terms) {
    const bool starts_far = candidate.is_reverse() && candidate.tunnel;
    pcep::write_policy(entry, candidate, starts_far ? candidate.tunnel->sender : terms.router_id,
                       terms.color_form());
    pcep::write_membership(entry, candidate, terms.pce);
    if (const auto limit = terms.path_limits.find(candidate.name);
        limit != terms.path_limits.end() && terms.pce.multipath) {
        entry.lsp->multipath = pcep::own_capabilities(pcep::Role::pcc, std::nullopt).multipath;
        entry.lsp->multipath->paths = limit->second;
    }
}

bool needs_rsvp(const CandidatePath& candidate) {
    return candidate.setup == model::Setup::rsvp_te &&
           std::ranges::any_of(candidate.paths, [](const model::Path& path) {
               return path.labels.empty() && !path.signaled_route.empty();
           });
}

// RFC 9603 section 4.3.1. All that the router can verify is that it reaches the first SID.
bool fails_verification(const CandidatePath& candidate, const model::LspStatus& status) {
    for (std::size_t i = 0; i < status.paths.size(); ++i) {
        const model::Path& path = candidate.paths[i];
        if (status.paths[i] == model::OperationalState::down && path.weight > 0 &&
            pcep::asks_for_verification(path)) {
            return true;
        }
    }
    return false;
}

void describe(pcep::LspEntry& entry, CandidatePath& candidate, model::LspStatus& status,
              const Terms& terms) {
    describe_intent(entry, candidate, terms);
    pcep::write_explicit_null(entry, candidate, terms.pce);
    pcep::write_binding(*entry.lsp, std::nullopt, candidate.binding_sid);
    if (terms.pce.flowspec) {
        pcep::write_flowspecs(entry, candidate.flowspecs);
    }
    if (status.state == model::OperationalState::down && needs_rsvp(candidate)) {
        entry.lsp->error_code = pcep::LspErrorCode::rsvp_signaling_error;
    } else if (fails_verification(candidate, status)) {
        entry.lsp->error_code = pcep::LspErrorCode::sid_verification_failed;
    }
    pcep::Dialect dialect = terms.dialect();
    const std::size_t size = size_without_rros(candidate);
    // Only the file can give an LSP so many opposites.
    if (size > kReportRoom && dialect.multipath) {
        dialect.multipath->opposite_direction = false;
    }
    // A PCE's number of paths is how many it computes, not how many it can be told of.
    pcep::fit_paths(candidate, status.paths, dialect, model::kMaxPaths);
    pcep::write_paths(entry, candidate, status.paths, dialect);
    if (size + pcep::signaled_size(candidate.paths) > kReportRoom) {
        entry.actual.clear();
    }
}

// A tree from the file may be too large for a subobject. It is then reported without its bits.
void describe(pcep::LspEntry& entry, const model::Tree& tree, const model::LspStatus& status,
              const Terms& terms) {
    entry.intended = {{.route = pcep::tree_route(tree, *terms.bier).value_or(pcep::Route{})}};
    if (status.state != model::OperationalState::down && !entry.intended[0].route.empty()) {
        entry.actual = entry.intended;
    }
}

}  // namespace

pcep::LspEntry state_report(LspId id, const Ownership& ownership, model::Lsp lsp,
                            model::LspStatus status, const Terms& terms) {
    pcep::LspEntry entry = identify(id, ownership, lsp, terms);
    entry.lsp->administrative = true;
    entry.lsp->operational = static_cast<pcep::Operational>(status.state);
    std::visit([&](auto& kind) { describe(entry, kind, status, terms); }, lsp);
    return entry;
}

pcep::LspEntry removal_report(LspId id, const Ownership& ownership, const model::Lsp& lsp,
                              const Terms& terms) {
    pcep::LspEntry entry = identify(id, ownership, lsp, terms);
    entry.lsp->remove = true;
    entry.intended.emplace_back();
    return entry;
}

void report_withdrawals(pcep::LspEntry& report, const model::Lsp& old, const model::Lsp& lsp,
                        const Terms& terms) {
    const auto* before = std::get_if<CandidatePath>(&old);
    const auto* now = std::get_if<CandidatePath>(&lsp);
    if (before == nullptr || now == nullptr) {
        return;
    }
    report.lsp->bindings.clear();
    pcep::write_binding(*report.lsp, before->binding_sid, now->binding_sid);

    // Where room is short the RROs go first, and then what the report implies by its silence.
    const std::size_t size =
        size_without_rros(*now) + group_size(*before) + pcep::signaled_size(before->flowspecs);
    if (size + pcep::signaled_size(now->paths) > kReportRoom) {
        report.actual.clear();
    }
    if (size > kReportRoom) {
        return;
    }
    if (const auto& left = before->bidirectional;
        left && (!now->bidirectional || now->bidirectional->group != left->group)) {
        pcep::write_departure(report, left->group, terms.pce);
    }
    if (terms.pce.flowspec) {
        pcep::write_removed_flowspecs(report, before->flowspecs, now->flowspecs);
    }
}

bool has_withdrawables(const model::Lsp& lsp) {
    const auto* candidate = std::get_if<CandidatePath>(&lsp);
    return candidate != nullptr &&
           (candidate->binding_sid || candidate->bidirectional || !candidate->flowspecs.empty());
}

pcep::LspEntry path_request(LspId id, const CandidatePath& candidate, const Terms& terms) {
    pcep::LspEntry entry{.lsp = pcep::LspObject{.plsp_id = id,
                                                .administrative = true,
                                                .name = candidate.name,
                                                .identifiers = identifiers(id, candidate, terms)}};
    entry.end_points = {entry.lsp->identifiers->sender, candidate.endpoint};
    describe_intent(entry, candidate, terms);
    if (!terms.pce.stateful) {
        entry.lsp.reset();
    }
    return entry;
}

bool fits_one_report(const CandidatePath& candidate) {
    return size_without_rros(candidate) <= kReportRoom;
}

pcep::LspEntry end_of_synchronization() {
    return {.lsp = pcep::LspObject{.identifiers = pcep::LspIdentifiersTlv{}},
            .intended = {pcep::SignaledPath{}}};
}

}  // namespace braid::router
