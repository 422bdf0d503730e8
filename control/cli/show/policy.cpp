#include <array>

#include <fmt/core.h>

#include "control/cli/show/sections.hpp"

namespace braid::cli {
namespace {

// No list means every pure backup.
Cell backups_of(JsonView path) {
    const JsonView backups = path["backups"];
    return backups.is_list() && backups.items().empty() ? Cell{"none"} : cell_of(backups);
}

constexpr auto kPathColumns =
    std::to_array<Column>({kPathId, kRole, kState, "weight", "labels", "sids", "color", "via",
                           Column("backups", backups_of), "opposite", "packets", "bytes"});
constexpr auto kPolicyDetails = std::to_array<Column>(
    {"headend", "color", "endpoint", "preference", "binding-sid", "origin", "plsp-id", "pce"});

std::string show_paths(const std::vector<JsonView>& paths) {
    static const Table headed = [] {
        Table table = table_for(kPathColumns);
        table.add_column("share");
        table.add_column("reason");
        return table;
    }();
    std::uint64_t total = 0;
    for (const JsonView path : paths) {
        total += path["packets"].count();
    }
    Table table = headed;
    for (const JsonView path : paths) {
        add_cells(table, path, kPathColumns);
        table.add_cell(
            {total != 0 ? fmt::format("{:.1f}%", 100 * path["packets"].number() / total) : "",
             true});
        table.add_cell(cell_of(path["reason"]));
    }
    return paths.empty() ? "  No paths.\n" : table.to_string("  ");
}

std::string show_steering(JsonView policy) {
    if (!policy["steered-by"].is_list() || policy["reverse"].is_true()) {
        return "";
    }
    std::string text;
    for (const JsonView sources : policy["steered-by"].items()) {
        const std::uint64_t more = sources["count"].count() - sources["first"].items().size();
        text += printable(fmt::format("  steered by {} {}{}", sources["kind"].string(),
                                      sources["first"].text(),
                                      more != 0 ? fmt::format(" and {} more", more) : "")) +
                '\n';
    }
    return text.empty() ? "  Nothing steers into it.\n" : text;
}

}  // namespace

std::string show_policy(JsonView policy) {
    std::string text = printable(policy["name"].text() + ": " + state_of(policy).text +
                                 details_of(policy, kPolicyDetails));
    text += policy["delegated"].is_true() ? ", delegated" : "";
    text += policy["reverse"].is_true() ? ", reverse\n" : "\n";
    const std::string_view reason = policy["reason"].string();
    if (!reason.empty()) {
        text += "  because " + printable(reason) + '\n';
    }
    if (const auto error = policy["error"].string(); !error.empty() && error != reason) {
        text += "  error: " + printable(error) + '\n';
    }
    return text + show_paths(policy["paths"].items()) + show_steering(policy);
}

}  // namespace braid::cli
