#pragma once

#include "control/api/json_text.hpp"
#include "control/model/lsp.hpp"

// What both daemons' rows have in common.
namespace braid::api {

inline void put_or_null(JsonText& json, std::string_view key, std::string_view text) {
    text.empty() ? json.put(key, nullptr) : json.put(key, text);
}

inline void put_path(JsonText& json, const model::Path& path, bool is_reverse) {
    json.put("id", path.id);
    json.put("weight", path.weight);
    json.put("labels", path.labels);
    json.put("sids", path.sids);
    json.put("color", path.color);
    json.put("backup", path.pure_backup);
    json.put("backups", path.backups);
    json.put("reverse", is_reverse);
    json.key("opposite").array([&] {
        for (const model::OppositePath& opposite : path.opposites) {
            json.add(opposite.id);
        }
    });
}

inline void put_flow(JsonText& json, const model::MulticastFlow& flow) {
    json.put("source", flow.source);
    json.put("group", flow.group);
}

inline void put_sr_policy(JsonText& json, const model::IpAddress& source, std::uint32_t color,
                          const model::IpAddress& endpoint) {
    json.put("type", model::kSrPolicyAssociation);
    json.put("id", model::kSrPolicyAssociationId);
    json.put("source", source);
    json.put("color", color);
    json.put("endpoint", endpoint);
}

inline void put_group(JsonText& json, const model::GroupKey& group, bool is_co_routed) {
    json.put("type", static_cast<unsigned>(group.type));
    json.put("id", group.id);
    json.put("source", group.source);
    json.put("global-source", group.global_source);
    put_or_null(json, "extended-id", fmt::format("{:02x}", fmt::join(group.extended_id, "")));
    json.put("co-routed", is_co_routed);
}

}  // namespace braid::api
