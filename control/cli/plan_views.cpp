#include "control/cli/plan_views.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "control/model/rate.hpp"

namespace braid::cli {
namespace {

std::string show_assumptions(const Json& answer) {
    std::string text;
    for (const Json& assumption : field(answer, "assumptions")) {
        text += (text.empty() ? "\nAssumed:\n  " : "  ") + printable(text_of(assumption)) + '\n';
    }
    return text;
}

std::string show_planned_paths(Json paths) {
    for (Json& path : paths) {
        path["path"] = field(path, "id");
        path["role"] = role_of(path);
        path["bandwidth"] = count_in(path, "bandwidth") == 0 ? Json() : field(path, "bandwidth");
    }
    return table_of(paths,
                    {"path", "role", "weight", "bandwidth", "cost", "labels", "sids", "color",
                     "backups", "opposite", "hops"},
                    "  ");
}

std::string show_planned_links(const Json& tree) {
    Json rows = Json::array();
    for (const Json& link : tree.at("links")) {
        rows.push_back({{"link", tree.at("link-names").at(rows.size())},
                        {"from", link.at(0)},
                        {"to", link.at(1)}});
    }
    return (rows.empty() ? "" : table_of(rows, {"link", "from", "to"}, "  ")) + "  bits " +
           text_of(field(tree, "bits")) + '\n';
}

}  // namespace

std::string show_topology(const Json& topology) {
    const Json& nodes = field(topology, "nodes");
    const Json& links = field(topology, "links");
    return fmt::format("{}\n{}\nBIER-TE: {}\n{}",
                       nodes.empty()
                           ? "No nodes.\n"
                           : table_of(nodes, {"name", "router-id", "pcc", "sid", "decap-bit", "msd",
                                              "max-paths", "addresses", "prefixes"}),
                       links.empty() ? "No links.\n" : show_links(links),
                       printable(text_of(field(topology, "bier"))), show_assumptions(topology));
}

// Pairs are a to b, then b to a.
std::string show_links(const Json& links) {
    Json rows = links;
    for (Json& link : rows) {
        const double capacity = count_in(link, "capacity");
        Json rates = Json::array();
        Json loads = Json::array();
        for (const double reserved : field(link, "reserved")) {
            rates.push_back(model::rate_to_string(reserved));
            if (capacity > 0) {
                loads.push_back(fmt::format("{:.0f}%", 100 * reserved / capacity));
            }
        }
        link["reserved"] = std::move(rates);
        link["load"] = std::move(loads);
    }
    return table_of(rows, {"name", "state", "a", "b", "metric", "te-metric", "capacity", "reserved",
                           "load", "delay-us", "affinities", "srlgs", "sids", "bits"});
}

std::string show_plan(const Json& plan) {
    std::string text;
    for (const char* list : {"policies", "multicast"}) {
        for (Json row : field(plan, list)) {
            row["bandwidth"] = count_in(row, "bandwidth") == 0 ? Json() : field(row, "bandwidth");
            const bool is_placed = !row.contains("error");
            text +=
                (text.empty() ? "" : "\n") +
                printable(text_of(field(row, "name")) + (is_placed ? ": placed" : ": not placed") +
                          details_of(row, {"headend", "endpoint", "color", "ingress", "egresses",
                                           "bandwidth", "cost", "warning"})) +
                '\n';
            text += !is_placed              ? "  " + printable(text_of(row["error"])) + '\n'
                    : row.contains("paths") ? show_planned_paths(row["paths"])
                                            : show_planned_links(row);
        }
    }
    return text.empty() ? "No policies or trees.\n" : text;
}

}  // namespace braid::cli
