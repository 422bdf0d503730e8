#include "control/router/show/steering.hpp"

namespace braid::router {
namespace {

struct Sources {
    std::size_t count = 0;
    std::vector<std::string> first;

    bool has_room() const { return first.size() < RouteIndex::kMostListed; }

    void add(const auto& things, const auto& name_of) {
        count += things.size();
        for (auto thing = things.begin(); thing != things.end() && has_room(); ++thing) {
            first.push_back(name_of(*thing));
        }
    }

    void write(api::JsonText& json, std::string_view kind) const {
        if (count != 0) {
            json.object([&] {
                json.put("kind", kind);
                json.put("count", count);
                json.put("first", first);
            });
        }
    }
};

}  // namespace

void write_steering(api::JsonText& json, const Policy& policy, RouteIndex& routes) {
    std::size_t route_count = 0;
    std::vector<model::Prefix> prefixes;
    Sources adjacencies;
    for (const Policy::RouteTargets* targets : policy.routes()) {
        for (const Policy::RouteTarget& target : *targets) {
            // An adjacency is listed with the route that it follows.
            const RouteIndex::Use* use = routes.find(target.id);
            if (use == nullptr || target.payload == Payload::labelled) {
                continue;
            }
            route_count += target.uses;
            prefixes.insert(prefixes.end(), use->first_prefixes.begin(), use->first_prefixes.end());
            std::ranges::sort(prefixes);
            prefixes.resize(std::min(prefixes.size(), RouteIndex::kMostListed));
            adjacencies.add(use->adjacencies, [](const auto& each) {
                return fmt::format("bit {} of sub-domain {}", each.second, each.first);
            });
        }
    }
    Sources by_route;
    by_route.add(prefixes, [](const model::Prefix& prefix) { return prefix.to_string(); });
    by_route.count = route_count;
    by_route.write(json, "route");

    if (const auto* asked = policy.flowspecs()) {
        Sources flowspecs;
        flowspecs.add(*asked, [](const auto& each) { return each.first.to_string(); });
        flowspecs.write(json, "flowspec");
    }
    if (const auto sid = policy.binding_sid()) {
        Sources{1, {std::to_string(*sid)}}.write(json, "binding-sid");
    }
    if (policy.has_parents()) {
        Sources composites;
        composites.add(policy.parents(), [](const Candidate* each) { return each->model().name; });
        std::ranges::sort(composites.first);
        composites.write(json, "composite");
    }
    adjacencies.write(json, "bier-adjacency");
}

}  // namespace braid::router
