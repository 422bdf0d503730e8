#include "control/pce/sessions/commands.hpp"

#include <algorithm>
#include <array>

#include <spdlog/spdlog.h>

#include "control/pce/sessions/address_book.hpp"
#include "control/pcep/convert/binding.hpp"
#include "control/pcep/convert/fit.hpp"
#include "control/pcep/convert/group.hpp"
#include "control/pcep/convert/tree.hpp"

namespace braid::pce {
namespace {

using model::CandidatePath;
using model::Tree;
using pcep::ColorForm;
using pcep::LspEntry;
using pcep::SetupType;

LspEntry addressed_to(pcep::PlspId id, const Wanted& wanted) {
    LspEntry entry{.srp = pcep::SrpObject{.setup_type = pcep::setup_type_of(wanted.lsp)},
                   .lsp = pcep::LspObject{.plsp_id = id, .delegate = true, .administrative = true},
                   .constraints = wanted.attributes};
    if (const std::string& name = model::name_of(wanted.lsp); !name.empty()) {
        entry.lsp->name = name;
    }
    return entry;
}

// Some PCCs take a deeper stack than their MSD and silently cut it, so the PCE holds to it.
std::size_t max_depth(const Recipient& pcc, model::Setup setup) {
    return std::min<std::size_t>(pcc.capabilities.max_depth(pcep::setup_type_of(setup)),
                                 pcc.node.msd_for(setup).value_or(UINT8_MAX));
}

// A PCC need not report the behaviors that it was told, so only the SIDs are compared.
void forget_behaviors(CandidatePath& candidate) {
    for (auto* paths : {&candidate.paths, &candidate.reverse_paths}) {
        for (model::Path& path : *paths) {
            if (!path.sids.empty()) {
                path.signaled_route.clear();
            }
        }
    }
}

pcep::Dialect dialect(pcep::Multipath multipath, const Recipient& pcc) {
    if (multipath && pcc.node.composite) {
        multipath->composite = true;
    }
    return {multipath, pcc.node.multipath_draft == 3};
}

// The form in which the PCC is known to read, and so to report, a candidate's color.
ColorForm known_color_form(const CandidatePath& candidate, const Recipient& pcc) {
    const pcep::Capabilities& advertised = pcc.capabilities;
    if (pcc.node.color_form == config::ColorForm::none) {
        return ColorForm::none;
    }
    if (candidate.setup == model::Setup::rsvp_te) {  // the other forms are for SR Policies
        return advertised.reads_color_tlv() ? ColorForm::tlv : ColorForm::none;
    }
    switch (pcc.node.color_form) {
    case config::ColorForm::rfc:
        return advertised.reads_color_tlv() && !advertised.reads_sr_policy()
                   ? ColorForm::tlv
                   : ColorForm::association;
    case config::ColorForm::juniper:
        return ColorForm::juniper;
    case config::ColorForm::cisco:
        return ColorForm::cisco;
    default:
        return pcep::color_form_of(advertised);
    }
}

// FRR advertises no form, and reads Cisco's. Any other PCC passes over that object (RFC 7470).
ColorForm color_form(const CandidatePath& candidate, const Recipient& pcc) {
    const ColorForm known = known_color_form(candidate, pcc);
    return known == ColorForm::none && candidate.setup != model::Setup::rsvp_te &&
                   pcc.node.color_form == config::ColorForm::automatic
               ? ColorForm::cisco
               : known;
}

model::IpAddress sender_of(const CandidatePath& candidate, const Recipient& pcc) {
    return candidate.tunnel ? candidate.tunnel->sender
                            : address_of(pcc.node, candidate.endpoint.family());
}

// An SR Policy association names the LSP's headend, which for a reverse LSP is the far end.
void write_color(LspEntry& entry, const CandidatePath& candidate, const Recipient& pcc,
                 ColorForm form) {
    pcep::write_policy(entry, candidate,
                       candidate.is_reverse() ? sender_of(candidate, pcc) : pcc.node.router_id,
                       form);
}

// RFC 9059 section 5.5: every member has LSP-IDENTIFIERS.
void write_group(LspEntry& entry, const CandidatePath& candidate, const Recipient& pcc) {
    const std::size_t associations = entry.associations.size();
    pcep::write_membership(entry, candidate, pcc.capabilities);
    if (entry.associations.size() == associations) {
        if (candidate.is_reverse()) {
            throw Unsendable(
                "the PCC did not advertise the association type of a single-sided pair");
        }
        return;
    }
    const model::TunnelId tunnel = candidate.tunnel.value_or(model::TunnelId{});
    entry.lsp->identifiers = {
        pcep::in_family_of(candidate.endpoint, tunnel.sender), tunnel.lsp_id, tunnel.tunnel_id,
        pcep::in_family_of(candidate.endpoint, tunnel.extended_tunnel_id), candidate.endpoint};
}

// Cuts the candidate's paths down to what the PCC can take.
void fit(CandidatePath& candidate, const pcep::Multipath& multipath, const Recipient& pcc) {
    if (candidate.is_composite() && !(multipath && (multipath->composite || pcc.node.composite))) {
        throw Unsendable("the PCC did not advertise composite paths");
    }
    std::vector<model::Path>& paths = candidate.paths;
    const std::size_t count = paths.size();
    const std::size_t depth = candidate.is_reverse() ? SIZE_MAX : max_depth(pcc, candidate.setup);
    const std::size_t too_deep = std::erase_if(paths, [&](const model::Path& path) {
        return path.labels.size() + path.sids.size() > depth;
    });
    if (too_deep > 0 && std::ranges::all_of(paths, &model::Path::pure_backup)) {
        throw Unsendable(fmt::format("no primary path is within the PCC's MSD of {}", depth));
    }
    std::vector<model::OperationalState> no_states;
    pcep::fit_paths(candidate, no_states, dialect(multipath, pcc),
                    multipath ? multipath->path_limit() : 1);
    if (paths.size() < count) {
        spdlog::warn(
            "{:?} on {:?} gets {} of its {} paths: {} exceed the MSD of {}, and {} the PCC's "
            "multipath capability",
            candidate.name, pcc.node.name, paths.size(), count, too_deep, depth,
            count - too_deep - paths.size());
    }
}

void write_tree(LspEntry& entry, const Tree& tree, const Recipient& pcc) {
    if (!pcc.capabilities.speaks_known_bier_form()) {
        throw Unsendable("the PCC did not advertise BIER-TE in a known form");
    }
    auto route = pcep::tree_route(tree, *pcc.capabilities.bier);
    if (!route) {
        throw Unsendable("the bits don't fit one subobject of 252 bytes in the PCC's form");
    }
    entry.srp->flow = pcep::flow_tlv(tree.flow);
    entry.intended = {{.route = std::move(*route)}};
}

bool write_update(LspEntry& entry, const ReportedLsp& reported, Tree& wanted,
                  const Recipient& pcc) {
    write_tree(entry, wanted, pcc);
    return entry.intended[0].route !=
           pcep::tree_route(std::get<Tree>(reported.lsp), *pcc.capabilities.bier);
}

// Returns whether the LSP's place in a group changes.
bool write_regrouping(LspEntry& entry, const CandidatePath& present, const CandidatePath& wanted,
                      const Recipient& pcc) {
    write_group(entry, wanted, pcc);
    const bool is_member = entry.lsp->identifiers.has_value();
    const auto& left = present.bidirectional;
    if (left && (!is_member || wanted.bidirectional->group != left->group)) {
        pcep::write_departure(entry, left->group, pcc.capabilities);
    }
    return left != (is_member ? wanted.bidirectional : std::nullopt);
}

bool write_update(LspEntry& entry, const ReportedLsp& reported, CandidatePath& wanted,
                  const Recipient& pcc) {
    const auto& present = std::get<CandidatePath>(reported.lsp);
    // What a PCC's own file says of a delegated LSP stands, except for its paths.
    if (!reported.initiated && !wanted.binding_sid) {
        wanted.binding_sid = present.binding_sid;
    }
    if (!reported.initiated && wanted.explicit_null == model::ExplicitNull::automatic) {
        wanted.explicit_null = present.explicit_null;
    }
    if (!reported.initiated && present.bidirectional) {
        wanted.bidirectional = present.bidirectional;
        wanted.tunnel = present.tunnel;
    }
    fit(wanted, reported.multipath, pcc);
    const bool sets_preference =
        reported.initiated && (reported.is_associated() || reported.color_form == ColorForm::cisco);
    if (sets_preference) {
        wanted.id = present.id;
        write_color(entry, wanted, pcc, reported.color_form);
    }
    const bool regroups = write_regrouping(entry, present, wanted, pcc);
    pcep::write_explicit_null(entry, wanted, pcc.capabilities);
    pcep::write_binding(*entry.lsp, present.binding_sid, wanted.binding_sid);
    pcep::write_paths(entry, wanted, {}, dialect(reported.multipath, pcc));
    forget_behaviors(wanted);
    return regroups || !std::ranges::is_permutation(wanted.paths, present.paths) ||
           !std::ranges::is_permutation(wanted.reverse_paths, present.reverse_paths) ||
           wanted.binding_sid != present.binding_sid ||
           entry.lsp->explicit_null.value_or(model::ExplicitNull::automatic) !=
               present.explicit_null ||
           (sets_preference && wanted.preference != present.preference);
}

// An SR headend signals nothing with its bandwidth, and need not report it.
bool changes_bandwidth(const ReportedLsp& reported, const Wanted& wanted) {
    return reported.initiated && reported.constraints.bandwidth &&
           pcep::setup_type_of(reported.lsp) == SetupType::rsvp_te &&
           reported.constraints.bandwidth != wanted.attributes.bandwidth;
}

}  // namespace

LspEntry creation(Wanted wanted, const Recipient& pcc) {
    if (!pcc.capabilities.instantiates()) {
        throw Unsendable("the PCC takes no PCE-initiated LSPs");
    }
    LspEntry entry = addressed_to(0, wanted);
    if (const auto* tree = std::get_if<Tree>(&wanted.lsp)) {
        write_tree(entry, *tree, pcc);
        return entry;
    }
    auto& candidate = std::get<CandidatePath>(wanted.lsp);
    if (!pcc.capabilities.speaks(*entry.srp->setup_type)) {
        constexpr std::array kNames{"SR-MPLS", "RSVP-TE", "SRv6"};  // as model::Setup has them
        throw Unsendable(fmt::format("the PCC did not advertise {}",
                                     kNames.at(static_cast<std::size_t>(candidate.setup))));
    }
    fit(candidate, pcc.capabilities.multipath, pcc);
    entry.end_points = {pcep::in_family_of(candidate.endpoint, sender_of(candidate, pcc)),
                        candidate.endpoint};
    write_color(entry, candidate, pcc, color_form(candidate, pcc));
    write_group(entry, candidate, pcc);
    pcep::write_explicit_null(entry, candidate, pcc.capabilities);
    pcep::write_binding(*entry.lsp, std::nullopt, candidate.binding_sid);
    pcep::write_paths(entry, candidate, {}, dialect(pcc.capabilities.multipath, pcc));
    return entry;
}

std::optional<LspEntry> update(const ReportedLsp& reported, Wanted wanted, const Recipient& pcc,
                               bool anyway) {
    LspEntry entry = addressed_to(reported.id, wanted);
    const bool differs = std::visit(
        [&](auto& kind) { return write_update(entry, reported, kind, pcc); }, wanted.lsp);
    if (!differs && !anyway && !changes_bandwidth(reported, wanted)) {
        return std::nullopt;
    }
    if (!pcc.capabilities.updates()) {
        throw Unsendable("the PCC takes no updates");
    }
    return entry;
}

LspEntry unbinding(const ReportedLsp& reported, Wanted wanted, const Recipient& pcc) {
    LspEntry entry = *update(reported, std::move(wanted), pcc, true);
    entry.lsp->bindings.clear();
    pcep::write_binding(*entry.lsp, std::get<CandidatePath>(reported.lsp).binding_sid,
                        std::nullopt);
    return entry;
}

LspEntry removal(const ReportedLsp& reported) {
    LspEntry entry = claim(reported);
    entry.srp->remove = true;
    return entry;
}

LspEntry claim(const ReportedLsp& reported) {
    return {.srp = pcep::SrpObject{.setup_type = pcep::setup_type_of(reported.lsp)},
            .lsp = pcep::LspObject{.plsp_id = reported.id, .delegate = true}};
}

LspEntry release(const ReportedLsp& reported) {
    LspEntry entry = claim(reported);
    entry.lsp->delegate = false;
    entry.lsp->administrative = true;
    entry.intended.emplace_back();
    return entry;
}

bool is_updatable(const ReportedLsp& reported, const model::Lsp& wanted, const Recipient& pcc) {
    if (pcep::setup_type_of(reported.lsp) != pcep::setup_type_of(wanted)) {
        return false;
    }
    if (const auto* tree = std::get_if<Tree>(&wanted)) {
        return tree->flow == std::get<Tree>(reported.lsp).flow;
    }
    // What the PCC didn't report can't be compared.
    const auto& present = std::get<CandidatePath>(reported.lsp);
    const auto& candidate = std::get<CandidatePath>(wanted);
    const bool reports_color = known_color_form(candidate, pcc) != ColorForm::none &&
                               pcep::color_form_of(pcc.capabilities) != ColorForm::none;
    const auto color = present.color ? present.color : reported.given_color;
    return (color == candidate.color || (!present.color && !reports_color)) &&
           (present.endpoint == candidate.endpoint || present.endpoint.is_unspecified());
}

}  // namespace braid::pce
