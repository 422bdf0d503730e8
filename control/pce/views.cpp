#include "control/pce/views.hpp"

#include <map>
#include <tuple>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "control/api/model_json.hpp"
#include "control/pce/known_lsps.hpp"
#include "control/pcep/convert/policy.hpp"

namespace braid::pce {
namespace {

using api::or_null;
using Json = nlohmann::ordered_json;
using pcep::Operational;

Json problem(const KnownLsp& item) {
    if (item.wanted != nullptr && !item.wanted->problem.empty()) {
        return item.wanted->problem;
    }
    if (item.peer == nullptr) {
        return "no session with the headend";
    }
    const std::string* problem = item.peer->problem(*item.key);
    return problem != nullptr ? Json(*problem) : Json();
}

Json path_json(const model::Path& path, bool reverse, Operational state) {
    Json row = api::path_row(path, reverse);
    row["up"] = is_up(state);
    row["active"] = state == Operational::active;
    row["packets"] = nullptr;  // PCEP carries no counters
    return row;
}

Json paths_json(const KnownLsp& item, const model::CandidatePath& candidate) {
    Json rows = Json::array();
    for (std::size_t i = 0; i < candidate.paths.size(); ++i) {
        rows.push_back(path_json(candidate.paths[i], candidate.is_reverse(), item.path_state(i)));
    }
    for (const model::Path& path : candidate.reverse_paths) {
        rows.push_back(path_json(path, true, Operational::down));
    }
    return rows;
}

void add_sr_policies(const std::vector<KnownLsp>& all, Json& rows) {
    std::map<std::tuple<const Peer*, std::uint32_t, model::IpAddress>, std::size_t> positions;
    for (const KnownLsp& item : all) {
        if (item.reported == nullptr || !item.reported->is_associated()) {
            continue;
        }
        const auto& candidate = std::get<model::CandidatePath>(item.lsp());
        const auto [position, is_new] =
            positions.try_emplace({item.peer, *candidate.color, candidate.endpoint}, rows.size());
        if (is_new) {
            Json& row = rows.emplace_back();
            row["type"] = pcep::kSrPolicyAssociation;
            row["id"] = pcep::kSrPolicyAssociationId;
            row["source"] =
                (item.headend != nullptr ? item.headend->node.router_id : item.peer->address())
                    .to_string();
            row["headend"] = item.headend_name();
            row["color"] = *candidate.color;
            row["endpoint"] = candidate.endpoint.to_string();
        }
        rows[position->second]["members"].push_back(candidate.name);
    }
}

void add_bidirectional_groups(const std::vector<KnownLsp>& all, Json& rows) {
    std::map<model::GroupKey, std::size_t> positions;
    for (const KnownLsp& item : all) {
        const auto* candidate = std::get_if<model::CandidatePath>(&item.lsp());
        if (item.reported == nullptr || candidate == nullptr || !candidate->bidirectional) {
            continue;
        }
        const model::Membership& member = *candidate->bidirectional;
        const model::GroupKey& group = member.group;
        const auto [position, is_new] = positions.try_emplace(group, rows.size());
        if (is_new) {
            Json& row = rows.emplace_back();
            row["type"] = static_cast<std::uint16_t>(group.type);
            row["id"] = group.id;
            row["source"] = group.source.to_string();
            row["global-source"] = or_null(group.global_source);
            row["extended-id"] =
                group.extended_id.empty()
                    ? Json()
                    : Json(fmt::format("{:02x}", fmt::join(group.extended_id, "")));
            row["co-routed"] = member.co_routed;
        }
        Json& row = rows[position->second];
        row["members"].push_back(candidate->name);
        row["lsps"].push_back({{"name", candidate->name},
                               {"headend", item.headend_name()},
                               {"plsp-id", item.reported->id},
                               {"reverse", member.reverse}});
    }
}

Json names_of(const std::vector<NodeIndex>& nodes, const Headends& headends) {
    Json names = Json::array();
    for (const NodeIndex node : nodes) {
        names.push_back(headends[node].node.name);
    }
    return names;
}

Json flow_json(const model::MulticastFlow& flow) {
    return {{"source", flow.source ? Json(flow.source->to_string()) : Json()},
            {"group", flow.group.to_string()}};
}

Json tree_json(const model::Tree& tree, const Json& ingress, Json egresses) {
    Json row{{"name", tree.name},
             {"headend", ingress},
             {"ingress", ingress},
             {"egresses", std::move(egresses)}};
    row.update(flow_json(tree.flow));
    row.update({{"sub-domain", tree.sub_domain},
                {"bits", tree.bits},
                {"plsp-id", nullptr},
                {"up", false}});
    return row;
}

}  // namespace

Json policies_json(const Controller& controller) {
    Json rows = Json::array();
    for (const KnownLsp& item : known_lsps(controller)) {
        const auto* candidate = std::get_if<model::CandidatePath>(&item.lsp());
        if (candidate == nullptr) {
            continue;
        }
        Json& row = rows.emplace_back();
        row["name"] = candidate->name;
        row["headend"] = item.headend_name();
        row["color"] = or_null(candidate->color);
        row["endpoint"] = candidate->endpoint.to_string();
        row["preference"] = candidate->preference;
        row["origin"] =
            item.reported == nullptr || item.reported->initiated ? "pcep" : "configuration";
        row["plsp-id"] = item.reported != nullptr ? Json(item.reported->id) : Json();
        row["binding-sid"] = or_null(candidate->binding_sid);
        row["delegated"] = item.reported != nullptr && item.reported->delegated;
        row["up"] = is_up(item.state());
        row["active"] = item.state() == Operational::active;
        row["error"] = problem(item);
        row["paths"] = paths_json(item, *candidate);
    }
    return rows;
}

Json multicast_json(const Controller& controller) {
    Json rows = Json::array();
    for (const KnownLsp& item : known_lsps(controller)) {
        const auto* tree = std::get_if<model::Tree>(&item.lsp());
        if (tree == nullptr) {
            continue;
        }
        Json& row = rows.emplace_back(tree_json(
            *tree, item.headend_name(),
            item.wanted != nullptr ? names_of(item.wanted->egresses, controller.headends())
                                   : Json::array()));
        row["plsp-id"] = item.reported != nullptr ? Json(item.reported->id) : Json();
        row["up"] = is_up(item.state());
        row["error"] = problem(item);
    }
    for (const auto& [id, tree] : controller.trees().all()) {
        if (!tree.ingress && tree.origin != Trees::Origin::delegation) {
            const Json ingress =
                id.first ? Json(controller.headends()[*id.first].node.name) : Json();
            Json& row = rows.emplace_back(tree_json(
                tree.entry.tree, ingress, names_of(tree.egresses, controller.headends())));
            row["error"] = tree.egresses.empty()  ? "nobody has joined"
                           : tree.problem.empty() ? "the peers are being asked for its ingress"
                                                  : tree.problem;
        }
    }
    return rows;
}

Json joins_json(const Controller& controller) {
    Json rows = Json::array();
    for (const auto& [group, sources] : controller.trees().joins().all()) {
        for (const auto& [source, members] : sources) {
            for (const auto& [node, end] : members) {
                rows.emplace_back(flow_json({source, group}))
                    .update({{"node", controller.headends()[node].node.name},
                             {"stale", end.has_value()}});
            }
        }
    }
    return rows;
}

Json associations_json(const Controller& controller) {
    const std::vector<KnownLsp> all = known_lsps(controller);
    Json rows = Json::array();
    add_sr_policies(all, rows);
    add_bidirectional_groups(all, rows);
    return rows;
}

void add_view_routes(api::Server& server, const Controller& controller) {
    using api::Request;
    server.get("/v1/policies", [&](const Request&) { return policies_json(controller); });
    server.get("/v1/multicast", [&](const Request&) { return multicast_json(controller); });
    server.get("/v1/joins", [&](const Request&) { return joins_json(controller); });
    server.get("/v1/associations", [&](const Request&) { return associations_json(controller); });
}

}  // namespace braid::pce
