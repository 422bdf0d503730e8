#include "control/config/headend.hpp"

#include <fmt/core.h>

namespace braid::config {

void Headend::add(const model::CandidatePath& candidate, const Mapping& policy) {
    add_name(candidate.name, policy.place_of("name"));
    if (candidate.bidirectional) {
        const model::Groups::LspKey key{.id = candidate.id.discriminator};
        auto refusal = model::validate(candidate);
        if (refusal = refusal ? refusal : groups_.check(key, candidate); refusal) {
            policy.place_of("association").fail(refusal->reason);
        }
        groups_.update(key, candidate);
    }
    if (const auto sid = candidate.binding_sid) {
        // The candidates of one policy may share its binding SID (RFC 9256 section 6.1).
        const std::string owner =
            candidate.color ? fmt::format("{} {}", *candidate.color, candidate.endpoint.to_string())
                            : "";
        labels_.claim(*sid, *sid, policy.place_of("binding-sid"), "a binding SID", owner);
    }
}

void Headend::add(const model::Tree& tree, const Mapping& entry) {
    add_name(tree.name, entry.place_of("name"));
    flows_.claim(tree.flow, entry.place_of("group"), "flow " + tree.flow.to_string());
}

}  // namespace braid::config
