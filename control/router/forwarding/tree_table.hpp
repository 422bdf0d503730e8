#pragma once

#include <map>
#include <optional>
#include <set>

#include "control/router/forwarding/lsp_table.hpp"
#include "control/router/forwarding/sub_domain.hpp"

namespace braid::router {

// The BIER-TE sub-domains, and the trees that start at this router.
class TreeTable {
public:
    struct Entry {
        model::Tree tree;
        tables::CounterId counter = tables::kNoCounter;
        bool is_up = false;  // one of its adjacencies at this router is
        unsigned mtu = 0;
    };

    // The IDs of trees that fail or return are added to `changed`.
    TreeTable(tables::Tables& tables, NextHops& next_hops, std::set<LspId>& changed)
        : tables_(tables), next_hops_(next_hops), changed_(changed) {}

    // Publishes it, or publishes it anew with its trees.
    void set_sub_domain(const config::SubDomain& domain, const TunnelTo& tunnel_to);

    std::optional<model::Refusal> install(LspId id, model::Tree tree);
    // Throws std::length_error, having changed nothing.
    void install_admitted(LspId id, model::Tree tree);
    void remove(LspId id);
    // Also for when a policy has changed, as a routed adjacency may ride on one.
    void follow_liveness();

    const std::map<LspId, Entry>& trees() const { return trees_; }
    std::optional<LspId> owner_of(const model::MulticastFlow& flow) const;
    std::optional<model::Refusal> check_bits(const model::Tree& tree) const;

private:
    std::optional<model::Refusal> admit(LspId id, const model::Tree& tree) const;
    void publish(const model::Tree& tree, tables::CounterId counter, unsigned mtu);
    void withdraw(LspId id, const model::MulticastFlow& flow);
    void refresh(LspId id, Entry& entry, bool must_publish);

    tables::Tables& tables_;
    NextHops& next_hops_;
    std::set<LspId>& changed_;
    std::map<std::uint8_t, SubDomain> sub_domains_;
    std::map<LspId, Entry> trees_;
    std::map<model::MulticastFlow, LspId> owners_;
};

}  // namespace braid::router
