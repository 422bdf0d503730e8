#include "control/router/change/reconfigurer.hpp"

#include <fmt/core.h>

#include "control/router/change/difference.hpp"
#include "control/router/change/renumbering.hpp"
#include "control/router/forwarding/claims.hpp"
#include "control/router/forwarding/dataplane_settings.hpp"
#include "control/router/pcc/configured_lsps.hpp"

namespace braid::router {
namespace {

void count_lsps(const LspEdits& edits, api::ChangeCounts& counts) {
    const auto section_of = [](bool is_tree) { return is_tree ? "multicast" : "policies"; };
    for (const LspEdits::Put& put : edits.puts) {
        ++(put.replaces ? counts.changed
                        : counts.added)[section_of(std::holds_alternative<model::Tree>(put.lsp))];
    }
    for (const LspEdits::Removal& removal : edits.removals) {
        ++counts.removed[section_of(removal.is_tree)];
    }
}

}  // namespace

api::ChangeCounts Reconfigurer::change(config::RouterChange change) const {
    config::check_no_restart(config, change.next);
    check_neighbors(change.next.neighbors);
    Renumbering renumbering(config.neighbors, change.next, dataplane.neighbors());
    if (change.next.srv6 != config.srv6) {
        config::fail_as_restart("srv6.sids");
    }
    const Difference difference(config, change);
    LspEdits lsps = pcep.configured().plan(change);
    if (const auto obstacle =
            find_obstacle({change.next, difference.edits(), lsps.arriving(), lsps.leaving()},
                          forwarding.policies(), forwarding.trees(), forwarding.tables())) {
        throw config::Conflict(*obstacle);
    }
    api::ChangeCounts counts = difference.counts();
    count_lsps(lsps, counts);

    const Time now = Time::clock::now();
    renumbering.keep();
    start_queriers(change.next);
    difference.carry_out(config, change);
    const config::RouterConfig& old = change.next;
    switch_ports(old, true);
    probes.follow_neighbors(old.neighbors);
    host.follow_config(old.neighbors, now);
    forwarding.change(
        difference.edits(), [&] { pcep.configured().put(lsps, now); },
        [&] { pcep.configured().finish(lsps, now); });
    for (const config::NeighborIndex neighbor : difference.edits().removed_neighbors) {
        probes.retire(neighbor);
    }
    switch_ports(old, false);
    follow_joins(old, counts);
    return counts;
}

void Reconfigurer::check_neighbors(const config::Neighbors& next) const {
    for (const auto& [number, neighbor] : next) {
        const HostInterface& interface = interfaces[neighbor.interface];
        if (neighbor.address && !neighbor.address->is_ipv4() && !interface.link_local) {
            config::fail_as_restart(
                fmt::format("whether port {:?} has IPv6, as neighbor {:?} needs",
                            interface.config.name, neighbor.name));
        }
        if (neighbor.bfd && !interfaces.source_for(&interface, *neighbor.address)) {
            throw config::Conflict(
                fmt::format("BFD with {:?} needs an IPv4 address on its port", neighbor.name));
        }
    }
}

// No worker reads an interface's delivery until an adjacency decapsulates there.
void Reconfigurer::start_queriers(const config::RouterConfig& next) const {
    for (std::size_t id = 0; id < next.interfaces.size(); ++id) {
        config::Interface& interface = config.interfaces[id];
        if (next.interfaces[id].has_querier && !interface.has_querier) {
            interface.has_querier = true;
            dataplane.tables().interfaces.set_delivery(id, delivery_of(interface));
        }
    }
}

void Reconfigurer::follow_joins(const config::RouterConfig& old, api::ChangeCounts& counts) const {
    const auto set_those_of = [this](const auto& flows, const auto& others, bool is_wanted,
                                     api::ChangeCounts::Sections& sections) {
        const std::set<model::MulticastFlow> unchanged(others.begin(), others.end());
        for (const model::MulticastFlow& flow : flows) {
            if (!unchanged.contains(flow)) {
                ++sections["joins"];
                joins.set_by_file(flow, is_wanted);
            }
        }
    };
    set_those_of(config.joins, old.joins, true, counts.added);
    set_those_of(old.joins, config.joins, false, counts.removed);
}

// A port whose entry is as it was keeps what `braidctl port` has set.
void Reconfigurer::switch_ports(const config::RouterConfig& old, bool to_enabled) const {
    for (std::size_t id = 0; id < config.ports.size(); ++id) {
        if (config.ports[id].enabled == to_enabled && old.ports[id].enabled != to_enabled) {
            dataplane.set_enabled(id, to_enabled);
        }
    }
}

}  // namespace braid::router
