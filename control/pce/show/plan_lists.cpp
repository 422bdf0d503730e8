#include <algorithm>

#include "control/config/topology_json.hpp"
#include "control/pce/plan_json.hpp"
#include "control/pce/show/known_lsps.hpp"
#include "control/pce/show/lists.hpp"

namespace braid::pce {
namespace {

using api::JsonText;

// What the plan shows of a booking.
Placement outcome(const Booking* booking) {
    if (booking != nullptr && booking->answers) {
        return booking->placement;
    }
    return {.error = booking == nullptr || booking->problem.empty() ? "it has not been computed yet"
                                                                    : booking->problem};
}

void put_warning(JsonText& json, const Booking* booking) {
    if (booking != nullptr && booking->answers && !booking->problem.empty()) {
        json.put("warning", booking->problem);
    }
}

std::vector<EntryBookmark> in_order(const auto& entries, const Headends& headends) {
    std::vector<std::pair<std::uint64_t, decltype(&entries.begin()->first)>> sorted;
    sorted.reserve(entries.size());
    for (const auto& [id, entry] : entries) {
        sorted.emplace_back(entry.order, &id);
    }
    std::ranges::sort(sorted);
    std::vector<EntryBookmark> marks;
    marks.reserve(sorted.size());
    for (const auto& [order, id] : sorted) {
        marks.emplace_back(*id, headends);
    }
    return marks;
}

}  // namespace

void write_planned(JsonText& json, const Controller& controller, const LspName& policy) {
    const auto found = controller.policies().all().find(policy);
    if (found == controller.policies().all().end()) {
        return;
    }
    const Planner& planner = controller.planner();
    const config::PolicyEntry& entry = found->second.entry;
    const Booking* booking = planner.find(controller.policies().booking_of(policy));
    const Placement placement = outcome(booking);
    json.object([&] {
        put_plan_row(json, planner.network(), entry, entry.demand ? &placement : nullptr);
        put_warning(json, booking);
    });
}

void write_planned(JsonText& json, const Controller& controller, const Trees::Id& tree) {
    const auto found = controller.trees().all().find(tree);
    if (found == controller.trees().all().end()) {
        return;
    }
    const Planner& planner = controller.planner();
    const Trees::Tree& known = found->second;
    config::TreeEntry entry = known.entry;
    entry.demand.egresses = known.egresses;
    entry.demand.ingress = known.ingress.value_or(entry.demand.ingress);
    entry.has_ingress |= known.ingress.has_value();
    const Booking* booking = planner.find(controller.trees().booking_of(tree));
    const Placement placement = known.egresses.empty()  ? Placement{}
                                : known.problem.empty() ? outcome(booking)
                                                        : Placement{.error = known.problem};
    json.object([&] {
        put_plan_row(json, planner.network(), entry, entry.given_bits ? nullptr : &placement);
        put_warning(json, booking);
    });
}

api::Stream plan_stream(const Controller& controller) {
    const Headends& headends = controller.headends();
    api::ListStream lists(R"({"policies":)");
    lists.add_each(in_order(controller.policies().all(), headends),
                   [&](JsonText& json, const EntryBookmark& mark) {
                       if (const auto id = mark.id(headends)) {
                           write_planned(json, controller, LspName(*id->first, id->second));
                       }
                   });
    lists.begin_next("multicast");
    lists.add_each(in_order(controller.trees().all(), headends),
                   [&](JsonText& json, const EntryBookmark& mark) {
                       if (const auto id = mark.id(headends)) {
                           write_planned(json, controller, *id);
                       }
                   });
    return std::move(lists).finish(R"(,"assumptions":)" +
                                   api::serialize(controller.config().topology.assumptions) + '}');
}

// A network never changes, so this one is of a single instant.
api::Stream topology_stream(const Controller& controller) {
    const std::shared_ptr<const Network> network = controller.planner().shared_network();
    const config::Topology& topology = network->topology();
    api::ListStream lists(R"({"nodes":)");
    lists.add(topology.nodes.size(), [network](JsonText& json, std::size_t node) {
        json.add_serialized(api::serialize(config::node_json(network->node(node))));
    });
    lists.begin_next("links");
    lists.add(topology.links.size(),
              [network, ledger = controller.planner().ledger()](JsonText& json, std::size_t link) {
                  json.add_serialized(api::serialize(loaded_link_json(*network, ledger, link)));
              });
    return std::move(lists).finish(fmt::format(R"(,"bier":{},"assumptions":{}}})",
                                               api::serialize(config::bier_json(topology.bier)),
                                               api::serialize(topology.assumptions)));
}

}  // namespace braid::pce
