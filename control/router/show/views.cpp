#include "control/router/show/views.hpp"

#include <map>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "control/api/model_json.hpp"
#include "control/pcep/convert/policy.hpp"

namespace braid::router {
namespace {

using api::or_null;
using api::path_row;
using Json = Views::Json;
using model::OperationalState;
using tables::Liveness;

Json text_or_null(const std::optional<model::IpAddress>& address) {
    return address ? Json(address->to_string()) : Json();
}

Json names_of(const Via& via, const config::RouterConfig& config) {
    Json names = Json::array();
    for (const config::NeighborIndex neighbor : via) {
        names.push_back(config.neighbors.at(neighbor).name);
    }
    return names;
}

Json to_json(const config::PolicyReference& policy) {
    if (const auto* key = std::get_if<config::ColorAndEndpoint>(&policy)) {
        return {{"color", key->color}, {"endpoint", key->endpoint.to_string()}};
    }
    return {{"name", std::get<std::string>(policy)}};
}

Json paths_of(const Candidate& candidate, const model::CandidatePath& model, const Views& views) {
    Json rows = Json::array();
    const auto add = [&](Json row, const Via& via, OperationalState state,
                         tables::Traffic traffic) {
        row["via"] = names_of(via, views.config);
        row["up"] = state != OperationalState::down;
        row["active"] = state == OperationalState::active;
        row["packets"] = traffic.packets;
        row["bytes"] = traffic.bytes;
        rows.push_back(std::move(row));
    };
    for (std::size_t i = 0; i < model.paths.size(); ++i) {
        const Candidate::PathState& state = candidate.paths()[i];
        add(path_row(model.paths[i], model.is_reverse()), *state.via, state.state,
            views.forwarding.tables().counters.read(state.counter));
    }
    for (const model::Path& path : model.reverse_paths) {
        add(path_row(path, true), {},
            path.labels.empty() && path.sids.empty() ? OperationalState::down
                                                     : OperationalState::up,
            {});
    }
    return rows;
}

void add_addresses(Json& row, const HostInterface& interface) {
    row["addresses"] = Json::array();
    for (const model::Prefix& address : interface.config.addresses) {
        row["addresses"].push_back(address.to_string());
    }
    row["link-local"] = text_or_null(interface.link_local);
}

void add_owner(Json& row, LspId id, const PcepClient& pcep) {
    const PcepClient::Owner owner = pcep.ownership(id);
    row["origin"] = owner.initiated ? "pcep" : "configuration";
    row["plsp-id"] = id;
    row["delegated"] = owner.delegated_to.has_value();
    row["pce"] = text_or_null(owner.delegated_to);
}

Json group_row(const model::GroupKey& key, const model::Groups::Members& members,
               const PolicyTable& policies) {
    Json row;
    row["type"] = static_cast<unsigned>(key.type);
    row["id"] = key.id;
    row["source"] = key.source.to_string();
    row["global-source"] = or_null(key.global_source);
    row["extended-id"] = key.extended_id.empty()
                             ? Json()
                             : Json(fmt::format("{:02x}", fmt::join(key.extended_id, "")));
    row["co-routed"] = members.begin()->second.co_routed;
    for (const auto& [lsp, member] : members) {
        row["members"].push_back(policies.at(lsp.id).model().name);
    }
    return row;
}

}  // namespace

void Views::catch_up() const {
    while (forwarding.is_behind()) {
        forwarding.catch_up();
    }
}

Json Views::port(tables::PortId id) const {
    const runtime::PortStatus status = dataplane.port_status(id);
    Json row;
    row["name"] = config.ports[id].name;
    row["device"] = config.ports[id].device;
    row["mac"] = model::MacAddress{status.mac}.to_string();
    row["mtu"] = status.mtu;
    add_addresses(row, interfaces[id]);
    row["vlans"] = Json::array();
    for (const HostInterface& vlan : interfaces.all()) {
        if (vlan.config.port == id && vlan.config.vlan != 0) {
            add_addresses(
                row["vlans"].emplace_back(
                    Json{{"name", vlan.config.name}, {"id", vlan.config.vlan}, {"mtu", vlan.mtu}}),
                vlan);
        }
    }
    row["enabled"] = status.enabled;
    row["link"] = status.link;
    row["up"] = status.enabled && status.link;
    row["rx-queues"] = status.rx_queues;
    row["tx-queues"] = status.tx_queues;
    row["rx-packets"] = status.received.packets;
    row["rx-bytes"] = status.received.bytes;
    row["tx-packets"] = status.sent.packets;
    row["tx-bytes"] = status.sent.bytes;
    row["rx-missed"] = status.rx_missed;
    return row;
}

Json Views::ports() const {
    Json rows = Json::array();
    for (std::size_t id = 0; id < config.ports.size(); ++id) {
        rows.push_back(port(id));
    }
    return rows;
}

Json Views::counters() const {
    Json total;
    Json workers = Json::array();
    const auto add = [](Json& sum, std::uint64_t more) {
        sum = (sum.is_null() ? 0 : sum.get<std::uint64_t>()) + more;
    };
    for (const runtime::WorkerStatus& worker : dataplane.worker_status()) {
        add(total["rx-packets"], worker.received);
        add(total["copies"], worker.copies);
        add(total["tx-packets"], worker.sent);
        add(total["queued"], worker.queued);
        add(total["to-control"], worker.to_control);
        add(total["from-control"], worker.from_control);
        for (std::size_t kind = 0; kind < host::kKindCount; ++kind) {
            Json& of_kind = total["control"][std::string(host::kKindNames[kind])];
            add(of_kind["passed"], worker.punted[kind]);
            add(of_kind["limited"], worker.limited[kind]);
        }
        for (const auto& [cause, count] : worker.drops) {
            add(total["drops"][std::string(cause)], count);
        }
        add(total["buffers"]["total"], worker.buffers);
        add(total["buffers"]["in-use"], worker.buffers_in_use);
        Json& row = workers.emplace_back();
        row["cpu"] = worker.cpu;
        row["numa-node"] = worker.numa_node;
        row["rx-packets"] = worker.received;
        row["tx-packets"] = worker.sent;
    }
    total["host"] = {{"neighbors", host.resolver().counters()},
                     {"icmp", host.icmp().counters()},
                     {"membership", host.membership().counters()},
                     {"bfd", probes.counters()}};
    total["vector-code"] = net::name_of(dataplane.vector_code());
    total["workers"] = std::move(workers);
    return total;
}

Json Views::neighbors() const {
    std::map<std::string, Json> bfd_states;
    for (const Json& session : probes.sessions()) {
        if (session.value("type", "") == "neighbor") {
            bfd_states[session.at("neighbor")] = session.at("state");
        }
    }
    Json rows = host.resolver().neighbors();
    for (Json& row : rows) {
        row["bfd"] = row["configured"] == true ? bfd_states[row["name"]] : Json();
    }
    return rows;
}

Json Views::bfd() const {
    return probes.sessions();
}

Json Views::groups() const {
    return host.membership().groups();
}

Json Views::sids() const {
    constexpr std::array kBehaviors{"end", "end.x", "end.dt4", "end.dt6", "end.dt46"};
    Json rows = Json::array();
    for (const config::LocalSid& sid : config.srv6.sids) {
        rows.push_back({{"sid", sid.sid.to_string()},
                        {"behavior", kBehaviors.at(static_cast<std::size_t>(sid.behavior))},
                        {"via", names_of(sid.via, config)},
                        {"up", sid.via.empty() || forwarding.next_hops().best_liveness(sid.via) !=
                                                      Liveness::down}});
    }
    return rows;
}

void Views::routes(const api::AddRow& add_row) const {
    catch_up();
    std::size_t position = 0;
    for (const config::Route& route : config.routes) {
        const tables::TargetId target = forwarding.target_of_route(position++);
        Json row = api::roomy_object();
        row["prefix"] = route.prefix.to_string();
        row["policy"] = route.policy ? to_json(*route.policy) : Json();
        row["via"] = names_of(route.via, config);
        row["up"] = forwarding.tables().is_reachable(target);
        add_row(row);
    }
}

Json Views::labels() const {
    catch_up();
    Json rows = Json::array();
    const auto add = [&](model::Label in, Json out, const Via& via, Json policy) {
        const tables::LabelEntry entry = forwarding.tables().labels.find(in);
        Json& row = rows.emplace_back();
        row["in"] = in;
        row["out"] = std::move(out);
        row["via"] = names_of(via, config);
        row["policy"] = std::move(policy);
        row["up"] = entry.action() == tables::LabelAction::terminate ||
                    forwarding.tables().is_reachable(entry.target());
    };
    for (const config::LabelEntry& label : config.labels) {
        add(label.in, label.out ? Json(*label.out) : Json("pop"), label.via, {});
    }
    for (const auto& [policy, binding_sid] : forwarding.policies().binding_sids()) {
        add(binding_sid, "pop", {}, to_json(policy));
    }
    return rows;
}

void Views::policies(const api::AddRow& add_row) const {
    catch_up();
    for (const Candidate* candidate : forwarding.policies().candidates()) {
        const model::CandidatePath model = candidate->model();
        Json row = api::roomy_object();
        row["name"] = model.name;
        row["color"] = or_null(model.color);
        row["endpoint"] = model.endpoint.to_string();
        row["preference"] = model.preference;
        add_owner(row, candidate->id(), pcep);
        row["binding-sid"] = or_null(model.binding_sid);
        row["up"] = candidate->state() != OperationalState::down;
        row["active"] = candidate->state() == OperationalState::active;
        row["reverse"] = model.is_reverse();
        row["flowspecs"] = Json::array();
        for (const model::Flowspec& flowspec : model.flowspecs) {
            row["flowspecs"].push_back(flowspec.destination.to_string());
        }
        row["paths"] = paths_of(*candidate, model, *this);
        add_row(row);
    }
}

Json Views::multicast() const {
    catch_up();
    Json rows = Json::array();
    for (const auto& [id, entry] : forwarding.trees().trees()) {
        const tables::Traffic traffic = forwarding.tables().counters.read(entry.counter);
        Json& row = rows.emplace_back();
        row["name"] = entry.tree.name;
        row["source"] = text_or_null(entry.tree.flow.source);
        row["group"] = entry.tree.flow.group.to_string();
        row["sub-domain"] = entry.tree.sub_domain;
        row["bits"] = entry.tree.bits;
        add_owner(row, id, pcep);
        row["up"] = entry.is_up;
        row["packets"] = traffic.packets;
        row["bytes"] = traffic.bytes;
    }
    return rows;
}

Json Views::associations() const {
    std::map<config::ColorAndEndpoint, std::vector<std::string>> groups;
    for (const Candidate* candidate : forwarding.policies().candidates()) {
        if (const model::CandidatePath model = candidate->model();
            model.color && !model.is_reverse()) {
            groups[{*model.color, model.endpoint}].push_back(model.name);
        }
    }
    Json rows = Json::array();
    for (const auto& [policy, members] : groups) {
        Json& row = rows.emplace_back();
        row["type"] = pcep::kSrPolicyAssociation;
        row["id"] = pcep::kSrPolicyAssociationId;
        row["source"] = config.router_id.to_string();
        row["color"] = policy.color;
        row["endpoint"] = policy.endpoint.to_string();
        row["members"] = members;
    }
    for (const auto& [key, members] : forwarding.policies().groups().all()) {
        rows.push_back(group_row(key, members, forwarding.policies()));
    }
    return rows;
}

}  // namespace braid::router
