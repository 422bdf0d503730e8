#include "control/pce/known_lsps.hpp"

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

}  // namespace braid::pce
