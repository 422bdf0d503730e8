#include "control/cli/table.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace braid::cli {
namespace {

constexpr std::string_view kAbsent = "-";
constexpr std::string_view kGap = "  ";
// One long cell pushes its own row out, not the whole column.
constexpr std::size_t kMaxColumnWidth = 60;

bool is_plain_ascii(std::string_view text) {
    return std::ranges::all_of(text, [](char c) { return c >= ' ' && c < 0x7f; });
}

// Terminal columns, as fmt counts them: the padding that it adds is what the text leaves over.
std::size_t width_of(std::string_view text) {
    return is_plain_ascii(text) ? text.size()
                                : 2 * text.size() - fmt::formatted_size("{:{}}", text, text.size());
}

struct Column {
    std::size_t width = 0;
    bool is_used = false;
    bool is_numeric = false;
};

}  // namespace

std::string printable(std::string_view text) {
    std::string escaped;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const auto byte = static_cast<unsigned char>(text[i]);
        const auto next = static_cast<unsigned char>(i + 1 < text.size() ? text[i + 1] : 0xff);
        if (byte < ' ' || byte == 0x7f) {
            escaped += fmt::format("\\x{:02x}", byte);
        } else if (byte == 0xc2 && next < 0xa0) {  // U+0080 to U+009F
            escaped += fmt::format("\\x{:02x}", next);
            ++i;
        } else {
            escaped += text[i];
        }
    }
    return escaped;
}

Table::Table(const std::vector<std::string>& headings) : rows_(1) {
    for (const std::string& heading : headings) {
        rows_.front().push_back({printable(heading)});
    }
}

void Table::add(std::vector<Cell> row) {
    row.resize(rows_.front().size());
    for (Cell& cell : row) {
        if (!is_plain_ascii(cell.text)) {
            cell.text = printable(cell.text);
        }
    }
    rows_.push_back(std::move(row));
}

std::string Table::to_string(std::string_view indent) const {
    std::vector<Column> columns(rows_.front().size());
    for (const auto& row : rows_) {
        for (std::size_t i = 0; i < columns.size(); ++i) {
            Column& column = columns[i];
            column.width = std::max(column.width, std::min(width_of(row[i].text), kMaxColumnWidth));
            column.is_used |= &row != &rows_.front() && !row[i].text.empty();
            column.is_numeric |= row[i].is_number;
        }
    }
    std::string text;
    for (const auto& row : rows_) {
        text += indent;
        for (std::size_t i = 0; i < columns.size(); ++i) {
            const std::string_view cell = row[i].text.empty() ? kAbsent : row[i].text;
            if (columns[i].is_used) {
                const std::size_t room =
                    columns[i].width - std::min(columns[i].width, width_of(cell));
                const std::size_t before = columns[i].is_numeric ? room : 0;
                text.append(before, ' ').append(cell).append(room - before, ' ').append(kGap);
            }
        }
        text.erase(text.find_last_not_of(' ') + 1);
        text += '\n';
    }
    return text;
}

}  // namespace braid::cli
