#pragma once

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
    explicit Table(const std::vector<std::string>& headings);

    void add(std::vector<Cell> row);
    std::string to_string(std::string_view indent = "") const;

private:
    std::vector<std::vector<Cell>> rows_;  // the headings first
};

}  // namespace braid::cli
