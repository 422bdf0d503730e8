#pragma once

#include <optional>

#include <nlohmann/json.hpp>

#include "control/api/routes.hpp"
#include "control/model/lsp.hpp"

// What both daemons' answers have in common.
namespace braid::api {

template <typename Value>
Json or_null(const std::optional<Value>& value) {
    return value ? Json(*value) : Json();
}

// For the rows of long lists: an object that has to grow copies all that it holds.
inline Json roomy_object() {
    constexpr std::size_t kMembers = 16;
    Json object = Json::object();
    object.get_ref<Json::object_t&>().reserve(kMembers);
    return object;
}

inline Json path_row(const model::Path& path, bool is_reverse) {
    Json row = roomy_object();
    row["id"] = path.id;
    row["weight"] = path.weight;
    row["labels"] = path.labels;
    row["sids"] = Json::array();
    for (const model::IpAddress& sid : path.sids) {
        row["sids"].push_back(sid.to_string());
    }
    row["color"] = or_null(path.color);
    row["backup"] = path.pure_backup;
    row["backups"] = or_null(path.backups);
    row["reverse"] = is_reverse;
    row["opposite"] = Json::array();
    for (const model::OppositePath& opposite : path.opposites) {
        row["opposite"].push_back(opposite.id);
    }
    return row;
}

}  // namespace braid::api
