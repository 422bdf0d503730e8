#include "control/pce/headend.hpp"

namespace braid::pce {

const Headend::Wanted* Headend::find(const std::string& name) const {
    const auto position = positions.find(name);
    return position == positions.end() ? nullptr : &wanted[position->second];
}

Headends::Headends(const config::PceConfig& config) {
    const auto& nodes = config.topology.nodes;
    for (const config::Node& node : nodes) {
        if (node.pcc) {
            by_address_[*node.pcc] = headends_.size();
        } else {
            by_address_.try_emplace(node.router_id, headends_.size());
        }
        headends_.push_back({node});
    }

    const auto want = [this](config::NodeIndex node, Headend::Wanted wanted) {
        Headend& headend = headends_[node];
        headend.positions[model::name_of(wanted.lsp)] = headend.wanted.size();
        headend.wanted.push_back(std::move(wanted));
    };
    for (const config::PlacedPolicy& policy : config.policies) {
        want(policy.headend, {policy.candidate});
        if (const auto sid = policy.candidate.binding_sid) {
            headends_[policy.headend].binding_sids.insert(*sid);
        }
    }
    for (const config::PlacedTree& tree : config.multicast) {
        Headend::Wanted wanted{tree.tree};
        for (const config::NodeIndex egress : tree.egresses) {
            wanted.egresses.push_back(nodes[egress].name);
        }
        want(tree.ingress, std::move(wanted));
    }
}

const Headend* Headends::find(const model::IpAddress& pcc) const {
    const auto position = by_address_.find(pcc);
    return position == by_address_.end() ? nullptr : &headends_[position->second];
}

}  // namespace braid::pce
