#include "control/cli/json_table.hpp"

#include <algorithm>
#include <cctype>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "control/model/rate.hpp"

namespace braid::cli {
namespace {

Cell cell_of(const Json& row, const std::string& key) {
    const Json& value = field(row, key);
    if (key == "state" && value.is_null()) {
        return {state_of(row)};
    }
    if ((key == "capacity" || key == "bandwidth") && value.is_number()) {
        return {model::rate_to_string(value), true};
    }
    return {text_of(value), value.is_number() || key == "share"};
}

}  // namespace

const Json& field(const Json& object, std::string_view key) {
    static const Json null;
    const auto found = object.find(key);
    return found == object.end() ? null : *found;
}

bool is_set(const Json& object, std::string_view key) {
    return field(object, key) == true;
}

std::uint64_t count_in(const Json& object, std::string_view key) {
    const Json& count = field(object, key);
    return count.is_number() ? count.get<std::uint64_t>() : 0;
}

std::string text_of(const Json& value) {
    if (value.is_string()) {
        return value;
    }
    if (value.is_boolean()) {
        return value ? "yes" : "no";
    }
    if (value.is_number()) {
        return value.is_number_unsigned() ? std::to_string(value.get<std::uint64_t>())
                                          : value.dump();
    }
    std::string text;
    for (const auto& item : value.items()) {
        const Json& member = item.value();
        if (member.is_null() || member == false) {
            continue;
        }
        text += text.empty() ? "" : (value.is_array() ? "," : " ");
        text += value.is_array() ? text_of(member)
                : member == true ? item.key()
                                 : item.key() + " " + text_of(member);
    }
    return text;
}

Table headed_by(Keys keys) {
    for (std::string& heading : keys) {
        std::ranges::transform(heading, heading.begin(),
                               [](unsigned char c) { return std::toupper(c); });
    }
    return Table(keys);
}

std::vector<Cell> cells_of(const Json& row, const Keys& keys) {
    std::vector<Cell> cells(keys.size());
    std::ranges::transform(keys, cells.begin(),
                           [&row](const std::string& key) { return cell_of(row, key); });
    return cells;
}

std::string table_of(const Json& rows, const Keys& keys, std::string_view indent) {
    Table table = headed_by(keys);
    for (const Json& row : rows) {
        table.add(cells_of(row, keys));
    }
    return table.to_string(indent);
}

Json with_default(Json rows, const char* key, const char* word) {
    for (Json& row : rows) {
        if (field(row, key).is_null()) {
            row[key] = word;
        }
    }
    return rows;
}

std::string state_of(const Json& row) {
    if (field(row, "enabled") == false) {
        return "disabled";
    }
    if (field(row, "up").is_null()) {
        return "";
    }
    return !is_set(row, "up")      ? "down"
           : is_set(row, "held")   ? "held"
           : is_set(row, "active") ? "active"
                                   : "up";
}

std::string role_of(const Json& path) {
    if (is_set(path, "reverse")) {
        return is_set(path, "backup") ? "reverse backup" : "reverse";
    }
    return is_set(path, "backup") ? "backup" : "primary";
}

std::string details_of(const Json& row, const Keys& keys) {
    std::string text;
    for (const std::string& key : keys) {
        if (const std::string value = cell_of(row, key).text; !value.empty()) {
            text += fmt::format(", {} {}", key, value);
        }
    }
    return text;
}

}  // namespace braid::cli
