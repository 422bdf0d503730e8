#include "control/cli/table.hpp"

#include <algorithm>
#include <cctype>

#include <fmt/format.h>

namespace braid::cli {
namespace {

constexpr std::string_view kAbsent = "-";
constexpr std::size_t kGap = 2;
// One long cell pushes its own row out, not the whole column.
constexpr std::size_t kMaxColumnWidth = 60;

bool is_plain_ascii(std::string_view text) {
    return std::ranges::all_of(text, [](char c) { return c >= ' ' && c < 0x7f; });
}

// Terminal columns, as fmt counts them: the padding that it adds is what the text leaves over.
std::size_t width_of(std::string_view text) {
    return 2 * text.size() - fmt::formatted_size("{:{}}", text, text.size());
}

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

Table::Table(std::initializer_list<std::string_view> headings) {
    for (const std::string_view heading : headings) {
        add_column(heading);
    }
}

void Table::add_column(std::string_view heading) {
    std::string capitals(heading);
    std::ranges::transform(heading, capitals.begin(),
                           [](unsigned char c) { return std::toupper(c); });
    append(capitals, columns_.emplace_back());
}

void Table::add_cell(const Cell& cell) {
    Column& column = columns_[sizes_.size() % columns_.size()];
    column.is_used |= !cell.text.empty();
    column.is_numeric |= cell.is_number;
    append(cell.text.empty() ? kAbsent : cell.text, column);
}

void Table::add_row(std::initializer_list<Cell> cells) {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        add_cell(i < cells.size() ? std::data(cells)[i] : Cell{});
    }
}

void Table::append(std::string_view text, Column& column) {
    const std::size_t start = texts_.size();
    const bool is_plain = is_plain_ascii(text);
    texts_ += is_plain ? text : std::string_view(printable(text));
    const std::string_view added = std::string_view(texts_).substr(start);
    const std::size_t width = is_plain ? added.size() : width_of(added);
    sizes_.push_back({std::uint32_t(added.size()), std::uint32_t(width)});
    column.width = std::max(column.width, std::min(width, kMaxColumnWidth));
}

std::string Table::to_string(std::string_view indent) const {
    std::string text;
    std::string_view rest = texts_;
    for (auto size = sizes_.begin(); size != sizes_.end(); text += '\n') {
        std::size_t blanks = 0;  // held back, so that no line ends in them
        text += indent;
        for (const Column& column : columns_) {
            if (column.is_used) {
                const std::size_t room =
                    column.width - std::min<std::size_t>(column.width, size->width);
                const std::size_t before = column.is_numeric ? room : 0;
                text.append(blanks + before, ' ').append(rest.substr(0, size->bytes));
                blanks = room - before + kGap;
            }
            rest.remove_prefix(size++->bytes);
        }
    }
    return text;
}

}  // namespace braid::cli
