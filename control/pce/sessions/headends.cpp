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
    for (NodeIndex index = 0; index < by_index_.size(); ++index) {
        if (by_index_[index] == nullptr) {
            by_index_[index] = &headends_.emplace_back(Headend{index, topology.nodes[index]});
        }
    }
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
