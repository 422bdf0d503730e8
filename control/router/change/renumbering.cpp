#include "control/router/change/renumbering.hpp"

#include <algorithm>
#include <set>
#include <tuple>

#include <fmt/core.h>

#include "control/config/router_change.hpp"

namespace braid::router {
namespace {

using config::NeighborIndex;
using Numbers = std::map<NeighborIndex, NeighborIndex>;  // from the new configuration's own

template <typename KeyOf>
void match_neighbors(const config::Neighbors& running, const config::Neighbors& next,
                     Numbers& numbers, KeyOf key_of) {
    std::set<NeighborIndex> taken;
    for (const auto& [own, number] : numbers) {
        taken.insert(number);
    }
    std::map<std::invoke_result_t<KeyOf, config::Neighbor>, NeighborIndex> free;
    for (const auto& [number, neighbor] : running) {
        if (!taken.contains(number)) {
            free.emplace(key_of(neighbor), number);
        }
    }
    for (const auto& [own, neighbor] : next) {
        if (!numbers.contains(own)) {
            if (const auto match = free.extract(key_of(neighbor))) {
                numbers.emplace(own, match.mapped());
            }
        }
    }
}

}  // namespace

void for_each_via(config::RouterConfig& config, const std::function<void(NeighborIndex&)>& visit) {
    using config::Adjacency;
    const auto visit_all = [&visit](auto& entries) {
        for (auto& entry : entries) {
            std::ranges::for_each(entry.via, std::cref(visit));
        }
    };
    visit_all(config.routes);
    visit_all(config.labels);
    visit_all(config.srv6.sids);
    for (config::SubDomain& domain : config.bier) {
        for (Adjacency& adjacency : domain.adjacencies) {
            if (auto* connected = std::get_if<Adjacency::Connected>(&adjacency.kind)) {
                visit(connected->neighbor);
            } else if (auto* ecmp = std::get_if<Adjacency::Ecmp>(&adjacency.kind)) {
                std::ranges::for_each(ecmp->neighbors, std::cref(visit));
            }
            if (adjacency.backup) {
                std::ranges::for_each(adjacency.backup->via, std::cref(visit));
            }
        }
    }
}

Renumbering::Renumbering(const config::Neighbors& running, config::RouterConfig& next,
                         runtime::NeighborBoard& board)
    : board_(board) {
    Numbers numbers;
    match_neighbors(running, next.neighbors, numbers, [](const config::Neighbor& each) {
        return std::tuple(each.interface, each.name);
    });
    match_neighbors(running, next.neighbors, numbers, [](const config::Neighbor& each) {
        return std::tuple(each.interface, each.address, each.mac);
    });
    config::Neighbors renumbered;
    for (auto& [own, neighbor] : next.neighbors) {
        if (!numbers.contains(own)) {
            const auto fresh = board.add(neighbor.interface);
            if (!fresh) {
                give_back();
                throw config::Conflict(fmt::format(
                    "the limit of {} neighbors, hosts and probes is reached", tables::kNoNeighbor));
            }
            numbers.emplace(own, taken_.emplace_back(*fresh));
        }
        renumbered.emplace(numbers.at(own), std::move(neighbor));
    }
    next.neighbors = std::move(renumbered);
    for_each_via(next, [&numbers](NeighborIndex& via) { via = numbers.at(via); });
}

void Renumbering::give_back() {
    for (const NeighborIndex number : taken_) {
        board_.remove(number);
    }
}

}  // namespace braid::router
