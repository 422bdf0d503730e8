#include "control/router/forwarding/tree_table.hpp"

#include <stdexcept>
#include <utility>

#include <fmt/core.h>

#include "dataplane/net/bier.hpp"

namespace braid::router {
namespace {

using Cause = model::Refusal::Cause;

tables::FlowKey key_of(const model::MulticastFlow& flow) {
    return {flow.source ? flow.source->bytes() : std::span<const std::uint8_t>{},
            flow.group.bytes()};
}

}  // namespace

std::optional<model::Refusal> TreeTable::install(LspId id, model::Tree tree) {
    if (auto refusal = admit(id, tree)) {
        return refusal;
    }
    try {
        install_admitted(id, std::move(tree));
    } catch (const std::length_error& error) {
        return model::Refusal{Cause::table_full, error.what()};
    }
    return std::nullopt;
}

void TreeTable::install_admitted(LspId id, model::Tree tree) {
    const auto old = trees_.find(id);
    const bool is_new = old == trees_.end();
    tables::CounterId counter = is_new ? tables::kNoCounter : old->second.counter;
    const unsigned mtu = sub_domains_.at(tree.sub_domain).mtu_of(tree.bits);
    try {
        counter = is_new ? tables_.counters.allocate() : counter;
        publish(tree, counter, mtu);
    } catch (const std::length_error&) {
        if (is_new && counter != tables::kNoCounter) {
            tables_.counters.release(counter);
        }
        throw;
    }

    if (!is_new && old->second.tree.flow != tree.flow) {
        withdraw(id, old->second.tree.flow);
    }
    owners_[tree.flow] = id;
    const bool is_up = sub_domains_.at(tree.sub_domain).has_live_adjacency(tree.bits);
    trees_[id] = {std::move(tree), counter, is_up, mtu};
}

void TreeTable::remove(LspId id) {
    if (const auto entry = trees_.find(id); entry != trees_.end()) {
        withdraw(id, entry->second.tree.flow);
        tables_.counters.release(entry->second.counter);
        trees_.erase(entry);
    }
}

void TreeTable::follow_liveness() {
    bool any_changed = false;
    for (auto& [id, domain] : sub_domains_) {
        any_changed |= domain.follow_liveness(tables_, next_hops_);
    }
    if (!any_changed) {
        return;
    }
    for (auto& [id, entry] : trees_) {
        refresh(id, entry, false);
    }
}

void TreeTable::set_sub_domain(const config::SubDomain& domain, const TunnelTo& tunnel_to) {
    SubDomain fresh(domain, tunnel_to, tables_, next_hops_);
    if (const auto old = sub_domains_.find(domain.id); old != sub_domains_.end()) {
        old->second.withdraw_but_for(fresh, tables_);
    }
    sub_domains_.insert_or_assign(domain.id, std::move(fresh));
    for (auto& [id, entry] : trees_) {
        if (entry.tree.sub_domain == domain.id && owner_of(entry.tree.flow) == id) {
            refresh(id, entry, true);
        }
    }
}

void TreeTable::refresh(LspId id, Entry& entry, bool must_publish) {
    const SubDomain& domain = sub_domains_.at(entry.tree.sub_domain);
    if (const unsigned mtu = domain.mtu_of(entry.tree.bits);
        std::exchange(entry.mtu, mtu) != mtu || must_publish) {
        publish(entry.tree, entry.counter, mtu);
    }
    const bool is_up = domain.has_live_adjacency(entry.tree.bits);
    if (std::exchange(entry.is_up, is_up) != is_up) {
        changed_.insert(id);
    }
}

std::optional<LspId> TreeTable::owner_of(const model::MulticastFlow& flow) const {
    const auto owner = owners_.find(flow);
    return owner != owners_.end() ? std::optional(owner->second) : std::nullopt;
}

std::optional<model::Refusal> TreeTable::admit(LspId id, const model::Tree& tree) const {
    if (auto refusal = check_bits(tree)) {
        return refusal;
    }
    if (owner_of(tree.flow).value_or(id) != id) {
        return model::Refusal{Cause::flow_in_use, fmt::format("another tree already carries {}",
                                                              tree.flow.to_string())};
    }
    return std::nullopt;
}

std::optional<model::Refusal> TreeTable::check_bits(const model::Tree& tree) const {
    if (auto refusal = model::validate(tree)) {
        return refusal;
    }
    const tables::Bift* bift = tables_.bift(tree.sub_domain);
    if (bift == nullptr) {
        return model::Refusal{Cause::unknown_sub_domain,
                              fmt::format("sub-domain {} is not configured", tree.sub_domain)};
    }
    std::set<unsigned> sets;
    for (const std::uint32_t bit : tree.bits) {
        sets.insert(net::BitLocation(bit, bift->bitstring_bytes()).set);
        if (*sets.rbegin() >= model::kMaxBierSets) {
            return model::Refusal{
                Cause::bad_bit,
                fmt::format("bit {} lies beyond the limit of {} sets", bit, model::kMaxBierSets)};
        }
    }
    if (bift->offers_multi_set() && sets.size() > model::kMaxSetsInAHeader) {
        return model::Refusal{
            Cause::bad_bit,
            fmt::format("a multi-set header holds at most {} sets", model::kMaxSetsInAHeader)};
    }
    return std::nullopt;
}

void TreeTable::publish(const model::Tree& tree, tables::CounterId counter, unsigned mtu) {
    tables_.flows.publish(
        key_of(tree.flow),
        std::make_unique<tables::Imposition>(tree.sub_domain, *tables_.bift(tree.sub_domain),
                                             tree.bits, tree.flow.group.is_ipv4(), counter, mtu));
}

// In a change of configuration, another tree may have taken the flow over.
void TreeTable::withdraw(LspId id, const model::MulticastFlow& flow) {
    if (owner_of(flow) == id) {
        tables_.flows.erase(key_of(flow));
        owners_.erase(flow);
    }
}

}  // namespace braid::router
