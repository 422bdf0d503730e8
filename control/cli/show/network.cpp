#include <array>

#include <fmt/format.h>

#include "control/cli/show/sections.hpp"

namespace braid::cli {
namespace {

Cell bandwidth_of(JsonView row) {
    return row["bandwidth"].number() != 0 ? rate_cell(row["bandwidth"]) : Cell{};
}

Cell capacity_of(JsonView link) {
    return rate_cell(link["capacity"]);
}

// Pairs are a to b, then b to a.
Cell each_way(JsonView link, const auto& text_of_rate) {
    std::vector<std::string> texts;
    std::ranges::transform(link["reserved"].items(), std::back_inserter(texts), text_of_rate);
    return {fmt::to_string(fmt::join(texts, ","))};
}

Cell reserved_on(JsonView link) {
    return each_way(link, [](JsonView rate) { return rate_cell(rate).text; });
}

Cell load_of(JsonView link) {
    const double capacity = link["capacity"].number();
    const auto percent = [capacity](JsonView rate) {
        return fmt::format("{:.0f}%", 100 * rate.number() / capacity);
    };
    return capacity > 0 ? each_way(link, percent) : Cell{};
}

constexpr Column kBandwidth{"bandwidth", bandwidth_of};
constexpr auto kNodeColumns = std::to_array<Column>(
    {"name", "router-id", "pcc", "sid", "decap-bit", "msd", "max-paths", "addresses", "prefixes"});
constexpr auto kLinkColumns = std::to_array<Column>(
    {"name", kState, "a", "b", "metric", "te-metric", Column("capacity", capacity_of),
     Column("reserved", reserved_on), Column("load", load_of), "delay-us", "affinities", "srlgs",
     "sids", "bits"});
constexpr auto kPlannedDetails = std::to_array<Column>(
    {"headend", "endpoint", "color", "ingress", "egresses", kBandwidth, "cost", "warning"});
constexpr auto kPlannedPathColumns =
    std::to_array<Column>({kPathId, kRole, "weight", kBandwidth, "cost", "labels", "sids", "color",
                           "backups", "opposite", "hops"});

std::string show_assumptions(JsonView answer) {
    std::string text;
    for (const JsonView assumption : answer["assumptions"].items()) {
        text += (text.empty() ? "\nAssumed:\n  " : "  ") + printable(assumption.string()) + '\n';
    }
    return text;
}

std::string show_planned_links(JsonView tree) {
    Table table({"link", "from", "to"});
    const std::vector<JsonView> names = tree["link-names"].items();
    std::size_t position = 0;
    for (const JsonView link : tree["links"].items()) {
        const std::vector<JsonView> ends = link.items();
        table.add_row({cell_of(names.at(position++)), cell_of(ends.at(0)), cell_of(ends.at(1))});
    }
    return (table.empty() ? "" : table.to_string("  ")) + "  bits " + tree["bits"].text() + '\n';
}

std::string show_planned(JsonView entry) {
    const JsonView error = entry["error"];
    const JsonView paths = entry["paths"];
    return printable(entry["name"].text() + (error.is_null() ? ": placed" : ": not placed") +
                     details_of(entry, kPlannedDetails)) +
           '\n' +
           (!error.is_null()  ? "  " + printable(error.string()) + '\n'
            : paths.is_list() ? table_of(paths.items(), kPlannedPathColumns, "  ")
                              : show_planned_links(entry));
}

}  // namespace

std::string show_topology(JsonView topology) {
    const std::vector<JsonView> nodes = topology["nodes"].items();
    const std::vector<JsonView> links = topology["links"].items();
    return fmt::format("{}\n{}\nBIER-TE: {}\n{}",
                       nodes.empty() ? "No nodes.\n" : table_of(nodes, kNodeColumns),
                       links.empty() ? "No links.\n" : show_links(links),
                       printable(topology["bier"].text()), show_assumptions(topology));
}

std::string show_links(const std::vector<JsonView>& links) {
    return table_of(links, kLinkColumns);
}

std::string show_plan(JsonView plan) {
    std::string text;
    for (const char* list : {"policies", "multicast"}) {
        for (const JsonView entry : plan[list].items()) {
            text.append(text.empty() ? "" : "\n").append(show_planned(entry));
        }
    }
    return text.empty() ? "No policies or trees.\n" : text;
}

}  // namespace braid::cli
