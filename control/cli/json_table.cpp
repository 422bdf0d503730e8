#include "control/cli/json_table.hpp"

#include "control/model/rate.hpp"

namespace braid::cli {

Cell Column::cell_in(JsonView row) const {
    return fill != nullptr ? fill(row) : cell_of(row[name]);
}

Cell cell_of(JsonView value) {
    return {value.text(), value.is_number()};
}

Cell rate_cell(JsonView rate) {
    return rate.is_number() ? Cell{model::rate_to_string(rate.number()), true} : Cell{};
}

Cell state_of(JsonView row) {
    const JsonView up = row["up"];
    return {row["enabled"].is_false() ? "disabled"
            : up.is_null()            ? ""
            : !up.is_true()           ? "down"
            : row["held"].is_true()   ? "held"
            : row["active"].is_true() ? "active"
                                      : "up"};
}

Cell role_of(JsonView path) {
    if (path["reverse"].is_true()) {
        return {path["backup"].is_true() ? "reverse backup" : "reverse"};
    }
    return {path["backup"].is_true() ? "backup" : "primary"};
}

std::string details_of(JsonView row, Columns columns) {
    std::string text;
    for (const Column& column : columns) {
        if (const std::string value = column.cell_in(row).text; !value.empty()) {
            text.append(", ").append(column.name).append(" ").append(value);
        }
    }
    return text;
}

Table table_for(Columns columns) {
    Table table;
    for (const Column& column : columns) {
        table.add_column(column.name);
    }
    return table;
}

void add_cells(Table& table, JsonView row, Columns columns) {
    for (const Column& column : columns) {
        table.add_cell(column.cell_in(row));
    }
}

std::string table_of(const std::vector<JsonView>& rows, Columns columns, std::string_view indent) {
    Table table = table_for(columns);
    for (const JsonView row : rows) {
        add_cells(table, row, columns);
    }
    return table.to_string(indent);
}

}  // namespace braid::cli
