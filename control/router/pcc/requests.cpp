#include "control/router/pcc/requests.hpp"

#include <fmt/core.h>

#include "control/pcep/convert/paths.hpp"
#include "control/pcep/convert/policy.hpp"
#include "control/pcep/convert/tree.hpp"

namespace braid::router {
namespace {

using pcep::Error;
using pcep::Fault;
using pcep::SetupType;

SetupType setup_type(const pcep::LspEntry& entry, SetupType if_unstated, const Terms& terms) {
    const SetupType type = entry.setup_type().value_or(if_unstated);
    if (!terms.allows(type)) {
        throw Error(Fault::unsupported_setup_type, "a path setup type that this session lacks");
    }
    return type;
}

void read_into(model::CandidatePath& candidate, const pcep::LspEntry& entry, const Terms& terms) {
    candidate.paths = pcep::read_paths(entry, terms.pce.multipath);
    pcep::require_labels(entry);
    pcep::read_policy(entry, candidate);
    candidate.binding_sid = pcep::requested_binding(*entry.lsp, candidate.binding_sid);
}

void read_into(model::Tree& tree, const pcep::LspEntry& entry, const Terms& terms) {
    if (entry.srp->operation != pcep::AssistantOperation::none) {
        throw Error(Fault::malformed_object, "an assistant operation in a request to a PCC");
    }
    pcep::read_tree(entry, *terms.bier, terms.pce.multipath, tree);
}

}  // namespace

model::Lsp initiated_lsp(const pcep::LspEntry& entry, LspId id, const Terms& terms) {
    const SetupType type = setup_type(entry, SetupType::sr_mpls, terms);
    const std::string name = entry.lsp->name.value_or("");
    if (name.empty()) {
        throw Error(Fault::missing_name, "no symbolic path name");
    }
    if (type == SetupType::bier_te) {
        if (!entry.srp->flow) {
            throw Error(Fault::malformed_flow,
                        fmt::format("tree {:?} has no multicast flow", name));
        }
        model::Tree tree{.name = name, .sub_domain = terms.default_sub_domain};
        read_into(tree, entry, terms);
        return tree;
    }
    // An SR Policy association brings an identifier of its own.
    model::CandidatePath candidate{
        .name = name,
        .id = {
            .origin = model::Origin::pcep, .originator = terms.settings.address, .discriminator = id}};
    read_into(candidate, entry, terms);
    return candidate;
}

model::Lsp updated_lsp(const pcep::LspEntry& entry, model::Lsp lsp, const Terms& terms) {
    const SetupType present = pcep::setup_type_of(lsp);
    if (setup_type(entry, present, terms) != present) {
        throw Error(Fault::mismatched_setup_type, "an LSP cannot change its path setup type");
    }
    std::visit([&](auto& kind) { read_into(kind, entry, terms); }, lsp);
    return lsp;
}

}  // namespace braid::router
