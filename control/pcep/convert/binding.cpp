#include "control/pcep/convert/binding.hpp"

#include <fmt/core.h>

namespace braid::pcep {

// RFC 9604 section 5. An LSP has one binding SID here, and the PCE chooses it.
std::optional<model::Label> requested_binding(const LspObject& lsp,
                                              std::optional<model::Label> current) {
    const BindingTlv* wanted = nullptr;
    bool withdrawn = false;
    for (const BindingTlv& binding : lsp.bindings) {
        if (binding.remove) {
            if (!binding.label || binding.label != current) {
                throw Error(Fault::cannot_remove_binding, "the LSP has no such binding SID");
            }
            withdrawn = true;
        } else if (!binding.is_mpls()) {
            throw Error(Fault::binding_unavailable, "a binding SID that is not a label");
        } else if (!binding.label) {
            throw Error(Fault::cannot_allocate_binding, "the router chooses no binding SIDs");
        } else if (*binding.label < model::kFirstUnreservedLabel) {
            throw Error(Fault::invalid_binding,
                        fmt::format("binding SID {} is a reserved label", *binding.label));
        } else if (wanted != nullptr && wanted->label != binding.label) {
            throw Error(Fault::binding_unavailable, "two binding SIDs for one LSP");
        } else if (wanted != nullptr && wanted->type != binding.type) {
            throw Error(Fault::inconsistent_bindings, "one binding SID in two types");
        } else {
            wanted = &binding;
        }
    }
    if (wanted != nullptr) {
        return wanted->label;
    }
    return withdrawn ? std::nullopt : current;
}

std::optional<model::Label> reported_binding(const LspObject& lsp,
                                             std::optional<model::Label> current) {
    for (const BindingTlv& binding : lsp.bindings) {
        if (!binding.label) {
            continue;
        }
        if (*binding.label < model::kFirstUnreservedLabel) {
            throw Error(Fault::bad_label,
                        fmt::format("binding SID {} is a reserved label", *binding.label));
        }
        if (!binding.remove) {
            current = binding.label;
        } else if (binding.label == current) {
            current.reset();
        }
    }
    return current;
}

void write_binding(LspObject& lsp, std::optional<model::Label> previous,
                   std::optional<model::Label> current) {
    if (previous && previous != current) {
        lsp.bindings.push_back({.remove = true, .label = previous});
    }
    if (current) {
        lsp.bindings.push_back({.label = current});
    }
}

}  // namespace braid::pcep
