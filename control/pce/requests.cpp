#include "control/pce/requests.hpp"

#include <algorithm>

#include <spdlog/spdlog.h>

#include "control/pcep/convert/binding.hpp"
#include "control/pcep/convert/fit.hpp"
#include "control/pcep/convert/tree.hpp"

namespace braid::pce {
namespace {

using model::CandidatePath;
using model::Tree;
using pcep::LspEntry;
using pcep::SetupType;

LspEntry addressed_to(pcep::PlspId id, const model::Lsp& lsp) {
    return {
        .srp = pcep::SrpObject{.setup_type = pcep::setup_type_of(lsp)},
        .lsp = pcep::LspObject{
            .plsp_id = id, .delegate = true, .administrative = true, .name = model::name_of(lsp)}};
}

// Some PCCs take a deeper stack than their MSD and silently cut it, so the PCE holds to it.
std::size_t max_depth(const Recipient& pcc) {
    const pcep::SrCapability& sr = *pcc.capabilities.sr;
    return std::min<std::size_t>(sr.unlimited_depth ? SIZE_MAX : sr.max_depth,
                                 pcc.node.msd.value_or(UINT8_MAX));
}

pcep::Dialect dialect(pcep::Multipath multipath, const Recipient& pcc) {
    if (multipath && pcc.node.composite) {
        multipath->composite = true;
    }
    return {multipath, pcc.node.multipath_draft == 3};
}

// Cuts the candidate's paths down to what the PCC can take.
void fit(CandidatePath& candidate, const pcep::Multipath& multipath, const Recipient& pcc) {
    if (!pcc.capabilities.speaks(SetupType::sr_mpls)) {
        throw Unsendable("the PCC did not advertise SR-MPLS");
    }
    if (candidate.is_composite() && !(multipath && (multipath->composite || pcc.node.composite))) {
        throw Unsendable("the PCC did not advertise composite paths");
    }
    std::vector<model::Path>& paths = candidate.paths;
    const std::size_t count = paths.size();
    const std::size_t depth = max_depth(pcc);
    const std::size_t too_deep =
        std::erase_if(paths, [&](const model::Path& path) { return path.labels.size() > depth; });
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

bool write_update(LspEntry& entry, const ReportedLsp& reported, CandidatePath& wanted,
                  const Recipient& pcc) {
    const auto& present = std::get<CandidatePath>(reported.lsp);
    fit(wanted, reported.multipath, pcc);
    // What a PCC's own file says of a delegated LSP stands, except for its paths.
    if (!reported.initiated && !wanted.binding_sid) {
        wanted.binding_sid = present.binding_sid;
    }
    if (!reported.initiated && wanted.explicit_null == model::ExplicitNull::automatic) {
        wanted.explicit_null = present.explicit_null;
    }
    const bool sets_preference =
        reported.initiated &&
        (reported.is_associated() || reported.color_form == pcep::ColorForm::cisco);
    if (sets_preference) {
        wanted.id = present.id;
        pcep::write_policy(entry, wanted, pcc.node.router_id, reported.color_form);
    }
    pcep::write_explicit_null(entry, wanted, pcc.capabilities);
    pcep::write_binding(*entry.lsp, present.binding_sid, wanted.binding_sid);
    pcep::write_paths(entry, wanted, {}, dialect(reported.multipath, pcc));
    return !std::ranges::is_permutation(wanted.paths, present.paths) ||
           !std::ranges::is_permutation(wanted.reverse_paths, present.reverse_paths) ||
           wanted.binding_sid != present.binding_sid ||
           entry.lsp->explicit_null.value_or(model::ExplicitNull::automatic) !=
               present.explicit_null ||
           (sets_preference && wanted.preference != present.preference);
}

void require_updates(const Recipient& pcc) {
    if (!pcc.capabilities.updates()) {
        throw Unsendable("the PCC takes no updates");
    }
}

}  // namespace

LspEntry creation(model::Lsp wanted, const Recipient& pcc) {
    if (!pcc.capabilities.instantiates()) {
        throw Unsendable("the PCC takes no PCE-initiated LSPs");
    }
    LspEntry entry = addressed_to(0, wanted);
    if (const auto* tree = std::get_if<Tree>(&wanted)) {
        write_tree(entry, *tree, pcc);
        return entry;
    }
    auto& candidate = std::get<CandidatePath>(wanted);
    fit(candidate, pcc.capabilities.multipath, pcc);
    entry.end_points = {pcep::in_family_of(candidate.endpoint, pcc.node.router_id),
                        candidate.endpoint};
    const pcep::ColorForm form = pcep::color_form_of(pcc.capabilities);
    pcep::write_policy(entry, candidate, pcc.node.router_id, form);
    pcep::write_explicit_null(entry, candidate, pcc.capabilities);
    if (candidate.color && form == pcep::ColorForm::none) {
        spdlog::warn("{:?} goes to {:?} without its color: the PCC advertised no way to read one",
                     candidate.name, pcc.node.name);
    }
    pcep::write_binding(*entry.lsp, std::nullopt, candidate.binding_sid);
    pcep::write_paths(entry, candidate, {}, dialect(pcc.capabilities.multipath, pcc));
    return entry;
}

std::optional<LspEntry> update(pcep::PlspId id, const ReportedLsp& reported, model::Lsp wanted,
                               const Recipient& pcc) {
    LspEntry entry = addressed_to(id, wanted);
    if (!std::visit([&](auto& kind) { return write_update(entry, reported, kind, pcc); }, wanted)) {
        return std::nullopt;
    }
    require_updates(pcc);
    return entry;
}

LspEntry unbinding(pcep::PlspId id, const ReportedLsp& reported, model::Lsp wanted,
                   const Recipient& pcc) {
    require_updates(pcc);
    LspEntry entry = addressed_to(id, wanted);
    write_update(entry, reported, std::get<CandidatePath>(wanted), pcc);
    entry.lsp->bindings.clear();
    pcep::write_binding(*entry.lsp, std::get<CandidatePath>(reported.lsp).binding_sid,
                        std::nullopt);
    return entry;
}

LspEntry removal(pcep::PlspId id, const ReportedLsp& reported) {
    LspEntry entry = claim(id, reported);
    entry.srp->remove = true;
    return entry;
}

LspEntry claim(pcep::PlspId id, const ReportedLsp& reported) {
    return {.srp = pcep::SrpObject{.setup_type = pcep::setup_type_of(reported.lsp)},
            .lsp = pcep::LspObject{.plsp_id = id, .delegate = true}};
}

LspEntry release(pcep::PlspId id, const ReportedLsp& reported) {
    LspEntry entry = claim(id, reported);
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
    const bool knows_color = pcep::color_form_of(pcc.capabilities) != pcep::ColorForm::none;
    return (present.color == candidate.color || (!present.color && !knows_color)) &&
           (present.endpoint == candidate.endpoint || present.endpoint.is_unspecified());
}

}  // namespace braid::pce
