#pragma once

#include <nlohmann/json_fwd.hpp>

#include "control/cli/table.hpp"

// A daemon's rows, as text and tables.
namespace braid::cli {

using Json = nlohmann::ordered_json;
using Keys = std::vector<std::string>;

// The two daemons send different fields; one that is absent reads as null.
const Json& field(const Json& object, std::string_view key);
bool is_set(const Json& object, std::string_view key);
std::uint64_t count_in(const Json& object, std::string_view key);
// A copy of the rows in which a null `key` reads as `word`.
Json with_default(Json rows, const char* key, const char* word);

std::string text_of(const Json& value);
// One word for a row's `enabled`, `up`, `held` and `active`; empty if it has no `up`.
std::string state_of(const Json& row);
std::string role_of(const Json& path);
// ", KEY VALUE" for each of the keys that the row has.
std::string details_of(const Json& row, const Keys& keys);

Table headed_by(Keys keys);
std::vector<Cell> cells_of(const Json& row, const Keys& keys);
std::string table_of(const Json& rows, const Keys& keys, std::string_view indent = "");

}  // namespace braid::cli
