#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace braid::cli {

// UTF-8 text with its control characters spelled out, so that a peer's name cannot drive the
// terminal.
std::string printable(std::string_view text);

struct Cell {
    std::string text;
    bool is_number = false;  // a column with one is aligned to the right
};

// Columns of aligned text. A column with nothing in it is left out.
class Table {
public:
    Table() = default;
    explicit Table(std::initializer_list<std::string_view> headings);

    // Before any cell. The heading is written in capitals.
    void add_column(std::string_view heading);
    // Cells fill each row from the left.
    void add_cell(const Cell& cell);
    void add_row(std::initializer_list<Cell> cells);

    bool empty() const { return sizes_.size() == columns_.size(); }
    std::string to_string(std::string_view indent = "") const;

private:
    struct Column {
        std::size_t width = 0;
        bool is_used = false;
        bool is_numeric = false;
    };

    struct Size {
        std::uint32_t bytes;
        std::uint32_t width;
    };

    void append(std::string_view text, Column& column);

    std::vector<Column> columns_;
    // Of all cells, the headings first. A string for each would take gigabytes on a full router.
    std::string texts_;
    std::vector<Size> sizes_;
};

}  // namespace braid::cli
