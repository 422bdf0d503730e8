#include "control/router/pcc/reports.hpp"

#include "control/pcep/convert/paths.hpp"
#include "control/pcep/convert/policy.hpp"
#include "control/pcep/convert/tree.hpp"

namespace braid::router {
namespace {

// The PLSP-ID has 20 bits and the tunnel ID 16, so the rest go into the LSP ID.
pcep::LspIdentifiersTlv identifiers(LspId id, const model::IpAddress& router_id,
                                    const model::IpAddress& endpoint) {
    const model::IpAddress sender = pcep::in_family_of(endpoint, router_id);
    return {.sender = sender,
            .lsp_id = static_cast<std::uint16_t>(1 + (id >> 16)),
            .tunnel_id = static_cast<std::uint16_t>(id),
            .extended_tunnel_id = sender,
            .endpoint = endpoint};
}

pcep::LspEntry identify(LspId id, const Ownership& ownership, const model::Lsp& lsp,
                        const Terms& terms) {
    const auto* tree = std::get_if<model::Tree>(&lsp);
    const model::IpAddress& endpoint =
        tree != nullptr ? tree->flow.group : std::get<model::CandidatePath>(lsp).endpoint;
    pcep::LspEntry entry{
        .srp = pcep::SrpObject{.setup_type = ownership.setup_type},
        .lsp = pcep::LspObject{.plsp_id = id,
                               .delegate = ownership.delegated,
                               .create = ownership.initiated,
                               .name = model::name_of(lsp),
                               .identifiers = identifiers(id, terms.router_id, endpoint)}};
    if (tree != nullptr) {
        entry.srp->flow = pcep::flow_tlv(tree->flow);
    }
    return entry;
}

void describe(pcep::LspEntry& entry, model::CandidatePath& candidate, model::LspStatus& status,
              const Terms& terms) {
    pcep::write_policy(entry, candidate, terms.router_id, terms.pce);
    pcep::write_binding(*entry.lsp, std::nullopt, candidate.binding_sid);
    // A PCE's number of paths is how many it computes, not how many it can be told of.
    pcep::fit_paths(candidate.paths, status.paths, terms.pce.multipath, model::kMaxPaths);
    pcep::write_paths(entry, candidate.paths, status.paths, terms.pce.multipath);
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

pcep::LspEntry end_of_synchronization() {
    return {.lsp = pcep::LspObject{.identifiers = pcep::LspIdentifiersTlv{}},
            .intended = {pcep::SignaledPath{}}};
}

}  // namespace braid::router
