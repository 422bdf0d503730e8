#include "control/pce/views.hpp"

#include <map>
#include <set>
#include <tuple>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "control/api/model_json.hpp"
#include "control/pcep/convert/policy.hpp"
#include "control/pcep/session_json.hpp"

namespace braid::pce {
namespace {

using api::or_null;
using Json = nlohmann::ordered_json;
using pcep::Operational;

// An LSP that is reported, wanted, or both.
struct Item {
    const Headend* headend = nullptr;
    const Peer* peer = nullptr;
    const Headend::Wanted* wanted = nullptr;
    const ReportedLsp* reported = nullptr;
    pcep::PlspId id = 0;

    const model::Lsp& lsp() const { return reported != nullptr ? reported->lsp : wanted->lsp; }
    Operational state() const { return reported != nullptr ? reported->state : Operational::down; }
};

std::vector<Item> items(const Sessions& sessions, const Headends& headends) {
    std::vector<Item> all;
    std::map<const Headend*, const Peer*> peers;
    std::set<const Headend::Wanted*> reported_ones;
    for (const Server::SessionView& session : sessions) {
        if (session.peer == nullptr) {
            continue;
        }
        const Headend* headend = session.peer->headend();
        peers[headend] = session.peer;
        for (const auto& [id, reported] : session.peer->database().lsps()) {
            const auto* wanted =
                headend != nullptr ? headend->find(model::name_of(reported.lsp)) : nullptr;
            reported_ones.insert(wanted);
            all.push_back({headend, session.peer, wanted, &reported, id});
        }
    }
    for (const Headend& headend : headends.all()) {
        for (const Headend::Wanted& wanted : headend.wanted) {
            if (!reported_ones.contains(&wanted)) {
                all.push_back({&headend, peers[&headend], &wanted});
            }
        }
    }
    return all;
}

bool is_up(Operational state) {
    return state == Operational::up || state == Operational::active;
}

std::string headend_name(const Item& item) {
    return item.headend != nullptr ? item.headend->node.name : item.peer->address().to_string();
}

Json problem(const Item& item) {
    if (item.peer == nullptr) {
        return "no session with the headend";
    }
    const std::string* problem = item.peer->problem(model::name_of(item.lsp()));
    return problem != nullptr ? Json(*problem) : Json();
}

Json path_json(const model::Path& path, bool reverse, Operational state) {
    Json row = api::path_row(path, reverse);
    row["up"] = is_up(state);
    row["active"] = state == Operational::active;
    row["packets"] = nullptr;  // PCEP carries no counters
    return row;
}

Json paths_json(const Item& item, const model::CandidatePath& candidate) {
    Json rows = Json::array();
    for (std::size_t i = 0; i < candidate.paths.size(); ++i) {
        const Operational state =
            item.reported != nullptr ? item.reported->path_states[i] : Operational::down;
        rows.push_back(path_json(candidate.paths[i], candidate.is_reverse(), state));
    }
    for (const model::Path& path : candidate.reverse_paths) {
        rows.push_back(path_json(path, true, Operational::down));
    }
    return rows;
}

void add_sr_policies(const std::vector<Item>& all, Json& rows) {
    std::map<std::tuple<const Peer*, std::uint32_t, model::IpAddress>, std::size_t> positions;
    for (const Item& item : all) {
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
            row["headend"] = headend_name(item);
            row["color"] = *candidate.color;
            row["endpoint"] = candidate.endpoint.to_string();
        }
        rows[position->second]["members"].push_back(candidate.name);
    }
}

void add_bidirectional_groups(const std::vector<Item>& all, Json& rows) {
    std::map<model::GroupKey, std::size_t> positions;
    for (const Item& item : all) {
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
                               {"headend", headend_name(item)},
                               {"plsp-id", item.id},
                               {"reverse", member.reverse}});
    }
}

}  // namespace

Json sessions_json(const Sessions& sessions, const Headends& headends) {
    Json rows = Json::array();
    for (const Server::SessionView& session : sessions) {
        const Headend* headend = headends.find(session.address);
        Json& row =
            rows.emplace_back(pcep::session_json(session.address, session.port, session.session));
        row["headend"] = headend != nullptr ? Json(headend->node.name) : Json();
        row["tls"] = session.tls;
        row["md5"] = headend != nullptr && headend->node.md5_key.has_value();
        row["synchronized"] = session.peer != nullptr && session.peer->synchronized();
        row["lsps"] = session.peer != nullptr ? session.peer->database().lsps().size() : 0;
    }
    return rows;
}

Json policies_json(const Sessions& sessions, const Headends& headends) {
    Json rows = Json::array();
    for (const Item& item : items(sessions, headends)) {
        const auto* candidate = std::get_if<model::CandidatePath>(&item.lsp());
        if (candidate == nullptr) {
            continue;
        }
        Json& row = rows.emplace_back();
        row["name"] = candidate->name;
        row["headend"] = headend_name(item);
        row["color"] = or_null(candidate->color);
        row["endpoint"] = candidate->endpoint.to_string();
        row["preference"] = candidate->preference;
        row["origin"] =
            item.reported == nullptr || item.reported->initiated ? "pcep" : "configuration";
        row["plsp-id"] = item.reported != nullptr ? Json(item.id) : Json();
        row["binding-sid"] = or_null(candidate->binding_sid);
        row["delegated"] = item.reported != nullptr && item.reported->delegated;
        row["up"] = is_up(item.state());
        row["active"] = item.state() == Operational::active;
        row["error"] = problem(item);
        row["paths"] = paths_json(item, *candidate);
    }
    return rows;
}

Json multicast_json(const Sessions& sessions, const Headends& headends) {
    Json rows = Json::array();
    for (const Item& item : items(sessions, headends)) {
        const auto* tree = std::get_if<model::Tree>(&item.lsp());
        if (tree == nullptr) {
            continue;
        }
        Json& row = rows.emplace_back();
        row["name"] = tree->name;
        row["headend"] = headend_name(item);
        row["ingress"] = headend_name(item);
        row["egresses"] = item.wanted != nullptr ? Json(item.wanted->egresses) : Json::array();
        row["source"] = tree->flow.source ? Json(tree->flow.source->to_string()) : Json();
        row["group"] = tree->flow.group.to_string();
        row["sub-domain"] = tree->sub_domain;
        row["bits"] = tree->bits;
        row["plsp-id"] = item.reported != nullptr ? Json(item.id) : Json();
        row["up"] = is_up(item.state());
        row["error"] = problem(item);
    }
    return rows;
}

Json associations_json(const Sessions& sessions, const Headends& headends) {
    const std::vector<Item> all = items(sessions, headends);
    Json rows = Json::array();
    add_sr_policies(all, rows);
    add_bidirectional_groups(all, rows);
    return rows;
}

}  // namespace braid::pce
