#include "control/pce/views.hpp"

#include <map>
#include <tuple>

#include "control/api/model_fields.hpp"
#include "control/pce/known_lsps.hpp"
#include "control/pcep/convert/policy.hpp"

namespace braid::pce {
namespace {

using api::JsonText;
using pcep::Operational;
using OnlyName = std::optional<std::string>;

std::string_view problem_of(const KnownLsp& item) {
    if (item.wanted != nullptr && !item.wanted->problem.empty()) {
        return item.wanted->problem;
    }
    if (item.peer == nullptr) {
        return "no session with the headend";
    }
    const std::string* problem = item.peer->problem(*item.key);
    return problem != nullptr ? std::string_view(*problem) : "";
}

// PCEP carries states, but not their causes.
std::string_view reason_of(const KnownLsp& item) {
    return is_up(item.state())         ? ""
           : !problem_of(item).empty() ? problem_of(item)
           : item.reported == nullptr  ? "the headend has yet to report it"
                                       : "the headend reports it down, and can show why";
}

void put_outcome(JsonText& json, const KnownLsp& item) {
    json.put("plsp-id", item.reported != nullptr ? std::optional(item.reported->id) : std::nullopt);
    json.put("up", is_up(item.state()));
    api::put_or_null(json, "reason", reason_of(item));
    api::put_or_null(json, "error", problem_of(item));
}

void write_path(JsonText& json, const model::Path& path, bool is_reverse, Operational state) {
    json.object([&] {
        api::put_path(json, path, is_reverse);
        json.put("up", is_up(state));
        json.put("active", state == Operational::active);
        json.put("packets", nullptr);  // PCEP carries no counters
    });
}

void write_policy(JsonText& json, const KnownLsp& item, const model::CandidatePath& candidate) {
    json.object([&] {
        json.put("name", candidate.name);
        json.put("headend", item.headend_name());
        json.put("color", candidate.color);
        json.put("endpoint", candidate.endpoint);
        json.put("preference", candidate.preference);
        json.put("origin",
                 item.reported == nullptr || item.reported->initiated ? "pcep" : "configuration");
        json.put("binding-sid", candidate.binding_sid);
        json.put("delegated", item.reported != nullptr && item.reported->delegated);
        json.put("active", item.state() == Operational::active);
        put_outcome(json, item);
        json.key("paths").array([&] {
            for (std::size_t i = 0; i < candidate.paths.size(); ++i) {
                write_path(json, candidate.paths[i], candidate.is_reverse(), item.path_state(i));
            }
            for (const model::Path& path : candidate.reverse_paths) {
                write_path(json, path, true, Operational::down);
            }
        });
    });
}

void write_policies(JsonText& json, const Controller& controller, const OnlyName& name) {
    for (const KnownLsp& item : known_lsps(controller)) {
        if (const auto* candidate = std::get_if<model::CandidatePath>(&item.lsp());
            candidate != nullptr &&
            (!name || name == candidate->name || name == candidate->policy_name)) {
            write_policy(json, item, *candidate);
        }
    }
}

void put_flow(JsonText& json, const model::MulticastFlow& flow) {
    json.put("source", flow.source);
    json.put("group", flow.group);
}

void put_tree(JsonText& json, const model::Tree& tree, const std::optional<std::string>& ingress,
              std::span<const NodeIndex> egresses, const Headends& headends) {
    json.put("name", tree.name);
    json.put("headend", ingress);
    json.put("ingress", ingress);
    json.key("egresses").array([&] {
        for (const NodeIndex node : egresses) {
            json.add(headends[node].node.name);
        }
    });
    put_flow(json, tree.flow);
    json.put("sub-domain", tree.sub_domain);
    json.put("bits", tree.bits);
}

void write_trees(JsonText& json, const Controller& controller, const OnlyName& name) {
    const Headends& headends = controller.headends();
    for (const KnownLsp& item : known_lsps(controller)) {
        if (const auto* tree = std::get_if<model::Tree>(&item.lsp());
            tree != nullptr && (!name || name == tree->name)) {
            json.object([&] {
                put_tree(
                    json, *tree, item.headend_name(),
                    item.wanted != nullptr ? item.wanted->egresses : std::span<const NodeIndex>(),
                    headends);
                put_outcome(json, item);
            });
        }
    }
    for (const auto& each : controller.trees().all()) {
        const std::optional<NodeIndex> ingress = each.first.first;
        const auto& tree = each.second;
        if (tree.ingress || tree.origin == Trees::Origin::delegation ||
            (name && name != tree.entry.tree.name)) {
            continue;
        }
        const std::string problem = tree.egresses.empty() ? "nobody has joined"
                                    : tree.problem.empty()
                                        ? "the peers are being asked for its ingress"
                                        : tree.problem;
        json.object([&] {
            put_tree(json, tree.entry.tree,
                     ingress ? std::optional(headends[*ingress].node.name) : std::nullopt,
                     tree.egresses, headends);
            json.put("plsp-id", nullptr);
            json.put("up", false);
            json.put("reason", problem);
            json.put("error", problem);
        });
    }
}

void write_joins(JsonText& json, const Controller& controller) {
    for (const auto& [group, sources] : controller.trees().joins().all()) {
        for (const auto& [source, members] : sources) {
            const model::MulticastFlow flow{source, group};
            for (const auto& member : members) {
                json.object([&] {
                    put_flow(json, flow);
                    json.put("node", controller.headends()[member.first].node.name);
                    json.put("stale", member.second.has_value());
                });
            }
        }
    }
}

using Members = std::vector<const KnownLsp*>;

const model::CandidatePath& candidate_of(const KnownLsp& item) {
    return std::get<model::CandidatePath>(item.lsp());
}

// The reported candidate paths for which `key_of` gives a key, by key, as they first appear.
template <typename Key>
std::vector<Members> grouped(const std::vector<KnownLsp>& all,
                             std::optional<Key> (*key_of)(const KnownLsp&)) {
    std::vector<Members> groups;
    std::map<Key, std::size_t> positions;
    for (const KnownLsp& item : all) {
        if (item.reported == nullptr || !std::holds_alternative<model::CandidatePath>(item.lsp())) {
            continue;
        }
        if (const std::optional<Key> key = key_of(item)) {
            const std::size_t position = positions.try_emplace(*key, groups.size()).first->second;
            groups.resize(positions.size());
            groups[position].push_back(&item);
        }
    }
    return groups;
}

std::optional<std::tuple<const Peer*, std::uint32_t, model::IpAddress>> sr_policy_of(
    const KnownLsp& item) {
    if (!item.reported->is_associated()) {
        return std::nullopt;
    }
    return std::tuple(item.peer, *candidate_of(item).color, candidate_of(item).endpoint);
}

std::optional<model::GroupKey> bidirectional_group_of(const KnownLsp& item) {
    const auto& membership = candidate_of(item).bidirectional;
    return membership ? std::optional(membership->group) : std::nullopt;
}

void put_members(JsonText& json, const Members& members) {
    json.key("members").array([&] {
        for (const KnownLsp* member : members) {
            json.add(candidate_of(*member).name);
        }
    });
}

void write_sr_policy(JsonText& json, const Members& members) {
    const KnownLsp& first = *members.front();
    json.object([&] {
        json.put("type", static_cast<unsigned>(pcep::kSrPolicyAssociation));
        json.put("id", pcep::kSrPolicyAssociationId);
        json.put("source",
                 first.headend != nullptr ? first.headend->node.router_id : first.peer->address());
        json.put("headend", first.headend_name());
        json.put("color", candidate_of(first).color);
        json.put("endpoint", candidate_of(first).endpoint);
        put_members(json, members);
    });
}

void write_bidirectional_group(JsonText& json, const Members& members) {
    const model::Membership& first = *candidate_of(*members.front()).bidirectional;
    json.object([&] {
        api::put_group(json, first.group, first.co_routed);
        put_members(json, members);
        json.key("lsps").array([&] {
            for (const KnownLsp* member : members) {
                json.object([&] {
                    json.put("name", candidate_of(*member).name);
                    json.put("headend", member->headend_name());
                    json.put("plsp-id", member->reported->id);
                    json.put("reverse", candidate_of(*member).bidirectional->reverse);
                });
            }
        });
    });
}

void write_associations(JsonText& json, const Controller& controller) {
    const std::vector<KnownLsp> all = known_lsps(controller);
    for (const Members& members : grouped(all, sr_policy_of)) {
        write_sr_policy(json, members);
    }
    for (const Members& members : grouped(all, bidirectional_group_of)) {
        write_bidirectional_group(json, members);
    }
}

}  // namespace

void add_view_routes(api::Server& server, const Controller& controller) {
    // In one piece, since what it reads is valid only until the controller's next event.
    const auto add_list = [&server](const char* pattern, std::function<void(JsonText&)> write) {
        server.get_stream(pattern, [write = std::move(write)] {
            api::ListStream list;
            list.add(1, [write](JsonText& json, std::size_t) { write(json); });
            return std::move(list).finish();
        });
    };
    add_list("/v1/policies", [&](JsonText& json) { write_policies(json, controller, {}); });
    add_list("/v1/multicast", [&](JsonText& json) { write_trees(json, controller, {}); });
    add_list("/v1/joins", [&](JsonText& json) { write_joins(json, controller); });
    add_list("/v1/associations", [&](JsonText& json) { write_associations(json, controller); });
    server.get("/v1/policies/{name}", [&](const api::Request& request) {
        const std::string& name = request.parameters.at("name");
        return api::rows_named("policy", name,
                               [&](JsonText& json) { write_policies(json, controller, name); });
    });
    server.get("/v1/multicast/{name}", [&](const api::Request& request) {
        const std::string& name = request.parameters.at("name");
        return api::rows_named("tree", name,
                               [&](JsonText& json) { write_trees(json, controller, name); });
    });
}

}  // namespace braid::pce
