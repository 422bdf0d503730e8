#include "control/pce/show/known_lsps.hpp"

#include <algorithm>

namespace braid::pce {

std::vector<KnownLsp> known_lsps(const Controller& controller) {
    std::vector<KnownLsp> all;
    for (const Controller::Session& session : controller.sessions()) {
        const Headend* headend = session.peer.headend();
        for (const auto& [id, reported] : session.peer.database().lsps()) {
            all.push_back({headend, &session.peer,
                           headend != nullptr ? headend->find(reported.key) : nullptr, &reported,
                           &reported.key});
        }
    }
    const auto first_wanted = std::ssize(all);
    for (const Headend& headend : controller.headends().all()) {
        for (const auto& [key, wanted] : headend.wanted) {
            if (headend.peer == nullptr || headend.peer->database().find(key) == nullptr) {
                all.push_back({&headend, headend.peer, &wanted, nullptr, &key});
            }
        }
    }
    std::sort(all.begin() + first_wanted, all.end(),
              [](const KnownLsp& left, const KnownLsp& right) {
                  return left.wanted->order < right.wanted->order;
              });
    return all;
}

Bookmark::Bookmark(const KnownLsp& lsp) : key(*lsp.key) {
    if (lsp.headend != nullptr) {
        place = lsp.headend->node.name;
    } else {
        place = lsp.peer->address();
    }
}

std::optional<KnownLsp> Bookmark::find(const Controller& controller) const {
    KnownLsp lsp{.key = &key};
    if (const auto* pcc = std::get_if<model::IpAddress>(&place)) {
        lsp.peer = controller.peer_at(*pcc);
    } else if (const Headend* headend = controller.headends().named(std::get<std::string>(place))) {
        lsp = {headend, headend->peer, headend->find(key), nullptr, &key};
    }
    lsp.reported = lsp.peer != nullptr ? lsp.peer->database().find(key) : nullptr;
    return lsp.wanted != nullptr || lsp.reported != nullptr ? std::optional(lsp) : std::nullopt;
}

EntryBookmark::EntryBookmark(const Trees::Id& id, const Headends& headends) : name(id.second) {
    if (id.first) {
        node = headends[*id.first].node.name;
    }
}

std::optional<Trees::Id> EntryBookmark::id(const Headends& headends) const {
    if (!node) {
        return Trees::Id(std::nullopt, name);
    }
    const Headend* headend = headends.named(*node);
    return headend != nullptr ? std::optional(Trees::Id(headend->index, name)) : std::nullopt;
}

}  // namespace braid::pce
