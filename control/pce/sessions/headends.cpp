#include "control/pce/sessions/headends.hpp"

#include <utility>

#include <fmt/core.h>

#include "control/pce/sessions/peer.hpp"

namespace braid::pce {
namespace {

std::optional<model::Label> binding_sid_of(const Wanted& wanted) {
    const auto* candidate = std::get_if<model::CandidatePath>(&wanted.lsp);
    return candidate != nullptr && !wanted.is_delegated ? candidate->binding_sid : std::nullopt;
}

void forget_binding_sid(Headend& headend, const Wanted& wanted) {
    if (const auto sid = binding_sid_of(wanted)) {
        headend.binding_sids.extract(*sid);
    }
}

}  // namespace

const Wanted* Headend::find(const std::string& key) const {
    const auto position = wanted.find(key);
    return position == wanted.end() ? nullptr : &position->second;
}

std::string describe(std::string_view kind, const std::string& name, const Headend& headend) {
    return fmt::format("{} {:?} of {:?}", kind, name, headend.node.name);
}

Headends::Headends(const config::Topology& topology) : by_index_(topology.nodes.size()) {
    add_missing(topology);
}

void Headends::add_missing(const config::Topology& topology) {
    by_name_.clear();
    for (NodeIndex index = 0; index < by_index_.size(); ++index) {
        if (by_index_[index] == nullptr) {
            by_index_[index] = &headends_.emplace_back(Headend{index, topology.nodes[index]});
        }
        by_name_.emplace(topology.nodes[index].name, by_index_[index]);
    }
}

const Headend* Headends::named(const std::string& name) const {
    const auto found = by_name_.find(name);
    return found != by_name_.end() ? found->second : nullptr;
}

void Headends::renumber(const config::Topology& topology, const Renumbering& renumbering) {
    renumbering.apply_to_keys(touched_);
    renumbering.apply_to_keys(reassigned_);
    by_index_.assign(topology.nodes.size(), nullptr);
    for (auto headend = headends_.begin(); headend != headends_.end();) {
        if (!renumbering.apply(headend->index)) {
            headend = headends_.erase(headend);
            continue;
        }
        by_index_[headend->index] = &*headend;
        const config::Node& node = topology.nodes[headend->index];
        const bool has_changed = !has_same_attributes(std::exchange(headend->node, node), node);
        for (auto& [key, wanted] : headend->wanted) {
            renumbering.apply_to_nodes(wanted.egresses);
            if (has_changed) {  // it may be told more now, or less
                touch({headend->index, key});
            }
        }
        ++headend;
    }
    add_missing(topology);
}

void Headends::want(const LspName& name, Wanted wanted) {
    Headend& headend = *by_index_[name.first];
    const auto [position, is_new] = headend.wanted.try_emplace(name.second);
    Wanted& before = position->second;
    const bool was_entry = !is_new && !before.is_delegated;
    if (was_entry && wanted.is_delegated) {
        return;
    }
    if (!was_entry && !wanted.is_delegated) {
        note_reassigned(name);
    }
    const bool is_news = is_new || wanted.is_ready != before.is_ready || wanted.lsp != before.lsp ||
                         wanted.attributes != before.attributes;
    wanted.order = is_new ? ++last_order_ : before.order;
    forget_binding_sid(headend, before);
    if (const auto sid = binding_sid_of(wanted)) {
        headend.binding_sids.insert(*sid);
    }
    before = std::move(wanted);
    headend.withdrawn.erase(name.second);
    if (is_news) {
        touch(name);
    }
}

void Headends::withdraw(const LspName& name) {
    Headend& headend = *by_index_[name.first];
    const auto entry = headend.wanted.extract(name.second);
    if (entry.empty()) {
        return;
    }
    forget_binding_sid(headend, entry.mapped());
    if (!entry.mapped().is_delegated) {
        headend.withdrawn.insert(name.second);
        note_reassigned(name);
    }
    touch(name);
}

void Headends::touch(const LspName& name) {
    if (Peer* peer = by_index_[name.first]->peer) {
        peer->review(name.second);
        touched_.insert(name.first);
    }
}

void Headends::note_reassigned(const LspName& name) {
    const Peer* peer = by_index_[name.first]->peer;
    if (peer != nullptr && peer->database().find(name.second) != nullptr) {
        reassigned_.insert(name);
    }
}

std::set<LspName> Headends::take_reassigned() {
    return std::exchange(reassigned_, {});
}

void Headends::flush() {
    for (const NodeIndex node : std::exchange(touched_, {})) {
        if (Peer* peer = by_index_[node]->peer) {
            peer->send_requests();
        }
    }
}

}  // namespace braid::pce
