#include "control/config/topology_source.hpp"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "control/config/sections.hpp"
#include "control/config/topology_section.hpp"

namespace braid::config {
namespace {

std::vector<graphs::Traffic> read_topology_file(const Mapping& section, Topology& topology) {
    const Value file = section.required("file");
    graphs::ImportSettings settings;
    section.read("default-capacity", settings.default_capacity, to_rate);
    section.read("capacity-unit", settings.capacity_unit, to_rate);
    to_readable_file(file);
    // Errors name it as the user does.
    graphs::Imported imported =
        graphs::import_topology(file.file().parent_path() / to_text(file), settings);
    topology = std::move(imported.topology);
    return std::move(imported.demands);
}

// Router IDs and SRv6 SIDs are assigned while the section is read. `imported` is from before that.
Topology as_written(const Mapping& section, const Topology& imported, Topology topology) {
    std::set<model::IpAddress> given;
    std::set<model::Prefix> locators;
    for (const Node& node : imported.nodes) {
        given.insert(node.router_id);
    }
    for (const Value& node : section.list("nodes")) {
        for (const char* key : {"router-id", "end-sid", "decap-sid"}) {
            if (const auto address = node.find(key)) {
                given.insert(to_address(*address));
            }
        }
        if (const auto locator = node.find("locator")) {
            locators.insert(to_network(*locator));
        }
    }
    for (const Value& link : section.list("links")) {
        if (const auto sids = link.find("end-x-sids")) {
            std::ranges::transform(sids->list(), std::inserter(given, given.end()), to_address);
        }
    }
    const auto clear_assigned = [&](model::IpAddress& address) {
        address = given.contains(address) ? address : model::IpAddress{};
    };
    for (Link& link : topology.links) {
        std::ranges::for_each(link.end_x_sids, clear_assigned);
    }
    for (Node& node : topology.nodes) {
        for (auto* address : {&node.router_id, &node.end_sid, &node.decap_sid}) {
            clear_assigned(*address);
        }
        node.locator = locators.contains(node.locator) ? node.locator : model::Prefix{};
    }
    return topology;
}

}  // namespace

TopologyExtras read_topology_section(const Value& value, PceConfig& config) {
    const Mapping section(
        value, {"nodes", "links", "bier", "file", "default-capacity", "capacity-unit", "demands"});
    TopologyExtras extras;
    const bool has_file = section.find("file").has_value();
    if (has_file) {
        extras.demands = read_topology_file(section, config.topology);
    } else if (const auto unit = section.find("capacity-unit")) {
        unit->fail("it is for the numbers in a topology `file`");
    }
    const Topology imported = config.topology;
    read_topology(section, config.listen, config.topology);
    config.written = as_written(section, imported, config.topology);
    if (has_file) {
        graphs::note_islands(config.topology);
    }

    if (const auto demands = section.find("demands");
        demands && (demands->is_mapping() || to_bool(*demands))) {
        if (extras.demands.empty()) {
            demands->fail(has_file ? "the topology file has none"
                                   : "they come from a topology `file`");
        }
        extras.demand_settings = demands;
        if (!demands->is_mapping() || !demands->find("unit")) {
            config.topology.assumptions.emplace_back("demands are in Mbit/s, for want of a unit");
        }
    } else if (!demands && !extras.demands.empty()) {
        config.topology.assumptions.push_back(
            fmt::format("{} demands in the file: not placed, unless `topology.demands` asks",
                        extras.demands.size()));
    }
    const auto bier = section.find("bier");
    extras.has_bitstring_length = bier && bier->find("bitstring-length");
    return extras;
}

}  // namespace braid::config
