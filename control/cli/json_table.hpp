#pragma once

#include <span>

#include "control/cli/json_view.hpp"
#include "control/cli/table.hpp"

// A daemon's rows, as text and tables.
namespace braid::cli {

struct Column {
    using Fill = Cell (*)(JsonView row);

    // Not explicit, since most columns are only the name of a field.
    constexpr Column(const char* name, Fill fill = nullptr) : name(name), fill(fill) {}

    Cell cell_in(JsonView row) const;

    std::string_view name;
    Fill fill;  // null: with the field of that name
};

using Columns = std::span<const Column>;

Cell cell_of(JsonView value);
// In bits a second, with a unit.
Cell rate_cell(JsonView rate);
// One word for a row's `enabled`, `up`, `held` and `active`; empty if it has no `up`.
Cell state_of(JsonView row);
Cell role_of(JsonView path);
// ", NAME VALUE" for each of the columns that the row has.
std::string details_of(JsonView row, Columns columns);

Table table_for(Columns columns);
void add_cells(Table& table, JsonView row, Columns columns);
std::string table_of(const std::vector<JsonView>& rows, Columns columns,
                     std::string_view indent = "");

inline constexpr Column kState{"state", state_of};
inline constexpr Column kRole{"role", role_of};
inline constexpr Column kPathId{"path", [](JsonView path) { return cell_of(path["id"]); }};

}  // namespace braid::cli
