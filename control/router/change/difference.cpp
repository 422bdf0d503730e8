#include "control/router/change/difference.hpp"

#include <algorithm>
#include <span>
#include <unordered_map>

#include <boost/unordered/unordered_flat_map.hpp>
#include <fmt/format.h>

#include "control/config/prefix_hash.hpp"

namespace braid::router {

Difference::Difference(const config::RouterConfig& running, const config::RouterChange& change) {
    compare_neighbors(running.neighbors, change.next.neighbors);
    compare_routes(running, change);
    compare_labels(running, change.next);
    compare_the_rest(running, change.next);
}

void Difference::compare_neighbors(const config::Neighbors& running,
                                   const config::Neighbors& next) {
    std::map<std::string_view, config::NeighborIndex> fresh;
    for (const auto& [number, neighbor] : next) {
        const auto old = running.find(number);
        if (old == running.end()) {
            fresh.emplace(neighbor.name, number);
            edits_.has_other_addresses |= neighbor.address.has_value();
        } else if (old->second != neighbor) {
            ++counts_.changed["neighbors"];
            edits_.has_other_addresses |= old->second.address != neighbor.address;
        }
    }
    for (const auto& [number, neighbor] : running) {
        if (next.contains(number)) {
            continue;
        }
        edits_.removed_neighbors.insert(number);
        edits_.has_other_addresses |= neighbor.address.has_value();
        const auto moved = fresh.extract(neighbor.name);
        ++(moved ? counts_.changed : counts_.removed)["neighbors"];
        if (moved) {
            moves_.emplace(number, moved.mapped());
        }
    }
    if (!fresh.empty()) {
        counts_.added["neighbors"] = fresh.size();
    }
}

void Difference::compare_routes(const config::RouterConfig& running,
                                const config::RouterChange& change) {
    std::span<const config::Route> old = running.routes;
    std::span<const config::Route> given = change.next.routes;
    if (change.is_whole) {  // an edit leaves most of a long list as it was
        const std::size_t head = std::ranges::mismatch(old, given).in1 - old.begin();
        old = old.subspan(head);
        given = given.subspan(head);
        const std::size_t tail =
            std::mismatch(old.rbegin(), old.rend(), given.rbegin(), given.rend()).first -
            old.rbegin();
        old = old.first(old.size() - tail);
        given = given.first(given.size() - tail);
    } else if (given.empty() && !change.dropped_route && edits_.removed_neighbors.empty()) {
        return;
    }

    boost::unordered_flat_map<model::Prefix, const config::Route*, config::PrefixHash> unmatched;
    unmatched.reserve(given.size());
    for (const config::Route& route : given) {
        unmatched.emplace(route.prefix, &route);
    }
    for (const config::Route& route : old) {
        const std::size_t position = &route - running.routes.data();
        if (const auto match = unmatched.find(route.prefix); match != unmatched.end()) {
            if (*match->second != route) {
                replace_route(route, position, *match->second);
            }
            unmatched.erase(match);
        } else if (change.is_whole || route.prefix == change.dropped_route) {
            edits_.old_routes.push_back(route);
            edits_.removed_routes.push_back(route.prefix);
            ++counts_.removed["routes"];
        } else if (!edits_.removed_neighbors.empty()) {
            follow_moves(route, position, running.neighbors);
        }
    }
    std::ranges::copy_if(
        given, std::back_inserter(edits_.new_routes),
        [&](const config::Route& each) { return unmatched.contains(each.prefix); });
    if (!unmatched.empty()) {
        counts_.added["routes"] = unmatched.size();
    }
}

void Difference::follow_moves(const config::Route& route, std::size_t position,
                              const config::Neighbors& running) {
    const auto is_removed = [this](config::NeighborIndex via) {
        return edits_.removed_neighbors.contains(via);
    };
    if (std::ranges::none_of(route.via, is_removed)) {
        return;
    }
    config::Route next = route;
    for (config::NeighborIndex& via : next.via) {
        if (moves_.contains(via)) {
            via = moves_.at(via);
        } else if (is_removed(via)) {
            throw config::Conflict(fmt::format("the route to {} goes via neighbor {:?}",
                                               route.prefix.to_string(), running.at(via).name));
        }
    }
    replace_route(route, position, std::move(next));
}

void Difference::replace_route(const config::Route& old, std::size_t position, config::Route next) {
    edits_.old_routes.push_back(old);
    edits_.new_routes.push_back(std::move(next));
    places_.push_back(position);
    ++counts_.changed["routes"];
}

void Difference::compare_labels(const config::RouterConfig& running,
                                const config::RouterConfig& next) {
    if (running.labels == next.labels) {
        return;
    }
    std::unordered_map<model::Label, const config::LabelEntry*> unmatched;
    for (const config::LabelEntry& label : running.labels) {
        unmatched.emplace(label.in, &label);
    }
    for (const config::LabelEntry& label : next.labels) {
        if (const auto old = unmatched.extract(label.in); !old || *old.mapped() != label) {
            edits_.new_labels.push_back(label);
            ++(old ? counts_.changed : counts_.added)["labels"];
        }
    }
    for (const auto& [in, label] : unmatched) {
        edits_.removed_labels.insert(in);
        ++counts_.removed["labels"];
    }
}

void Difference::compare_the_rest(const config::RouterConfig& running,
                                  const config::RouterConfig& next) {
    for (std::size_t i = 0; i < running.bier.size(); ++i) {
        if (running.bier[i] != next.bier[i]) {
            edits_.sub_domains.insert(running.bier[i].id);
            ++counts_.changed["bier"];
        }
    }
    for (std::size_t i = 0; i < running.ports.size(); ++i) {
        if (running.ports[i].enabled != next.ports[i].enabled) {
            ++counts_.changed["ports"];
        }
    }
    edits_.has_other_defaults = running.policy_defaults != next.policy_defaults;
    if (edits_.has_other_defaults) {
        ++counts_.changed["policy-defaults"];
    }
    if (running.metrics.per_policy != next.metrics.per_policy ||
        running.metrics.per_path != next.metrics.per_path) {
        ++counts_.changed["metrics"];
    }
}

void Difference::carry_out(config::RouterConfig& running, config::RouterChange& change) const {
    config::RouterConfig& next = change.next;
    if (change.is_whole) {
        running.routes.swap(next.routes);
    } else {
        auto route = edits_.new_routes.begin();
        for (const std::size_t place : places_) {
            running.routes[place] = *route++;
        }
        running.routes.insert(running.routes.end(), route, edits_.new_routes.end());
        if (change.dropped_route) {
            std::erase_if(running.routes, [&](const config::Route& each) {
                return each.prefix == change.dropped_route;
            });
        }
    }
    running.neighbors.swap(next.neighbors);
    running.labels.swap(next.labels);
    running.bier.swap(next.bier);
    running.joins.swap(next.joins);
    running.policy_defaults.swap(next.policy_defaults);
    running.metrics.per_policy = next.metrics.per_policy;
    running.metrics.per_path = next.metrics.per_path;
    for (std::size_t i = 0; i < running.ports.size(); ++i) {
        std::swap(running.ports[i].enabled, next.ports[i].enabled);
    }
}

}  // namespace braid::router
