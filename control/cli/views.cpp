#include "control/cli/views.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "control/cli/json_scan.hpp"
#include "control/cli/table.hpp"
#include "control/model/rate.hpp"

namespace braid::cli {
namespace {

using Json = nlohmann::ordered_json;
using Keys = std::vector<std::string>;

// The two daemons send different fields; one that is absent reads as null.
const Json& field(const Json& object, std::string_view key) {
    static const Json null;
    const auto found = object.find(key);
    return found == object.end() ? null : *found;
}

bool is_set(const Json& object, std::string_view key) {
    return field(object, key) == true;
}

std::uint64_t count_in(const Json& object, std::string_view key) {
    const Json& count = field(object, key);
    return count.is_number() ? count.get<std::uint64_t>() : 0;
}

std::string text_of(const Json& value) {
    if (value.is_string()) {
        return value;
    }
    if (value.is_boolean()) {
        return value ? "yes" : "no";
    }
    if (value.is_number()) {
        return value.is_number_unsigned() ? std::to_string(value.get<std::uint64_t>())
                                          : value.dump();
    }
    std::string text;
    for (const auto& item : value.items()) {
        const Json& member = item.value();
        if (member.is_null() || member == false) {
            continue;
        }
        text += text.empty() ? "" : (value.is_array() ? "," : " ");
        text += value.is_array() ? text_of(member)
                : member == true ? item.key()
                                 : item.key() + " " + text_of(member);
    }
    return text;
}

Cell cell_of(const Json& row, const std::string& key) {
    const Json& value = field(row, key);
    if (key == "state" && value.is_null()) {
        return {state_of(row)};
    }
    if ((key == "capacity" || key == "bandwidth") && value.is_number()) {
        return {model::rate_to_string(value), true};
    }
    return {text_of(value), value.is_number() || key == "share"};
}

Table headed_by(Keys keys) {
    for (std::string& heading : keys) {
        std::ranges::transform(heading, heading.begin(),
                               [](unsigned char c) { return std::toupper(c); });
    }
    return Table(keys);
}

std::vector<Cell> cells_of(const Json& row, const Keys& keys) {
    std::vector<Cell> cells(keys.size());
    std::ranges::transform(keys, cells.begin(),
                           [&row](const std::string& key) { return cell_of(row, key); });
    return cells;
}

std::string table_of(const Json& rows, const Keys& keys, std::string_view indent = "") {
    Table table = headed_by(keys);
    for (const Json& row : rows) {
        table.add(cells_of(row, keys));
    }
    return table.to_string(indent);
}

// A copy of the rows in which a null `key` reads as `word`.
Json with_default(Json rows, const char* key, const char* word) {
    for (Json& row : rows) {
        if (field(row, key).is_null()) {
            row[key] = word;
        }
    }
    return rows;
}

std::string show_ports(const Json& rows) {
    Json ports = Json::array();
    for (const Json& port : rows) {
        const std::string device = text_of(field(port, "device"));
        ports.emplace_back(port)["device"] = device.substr(0, device.find(','));
        for (const Json& vlan : field(port, "vlans")) {
            ports.emplace_back(vlan)["vlan"] = field(vlan, "id");
        }
    }
    return table_of(ports, {"name", "state", "device", "vlan", "mac", "mtu", "rx-packets",
                            "tx-packets", "rx-missed", "addresses"});
}

// What went to the host stack and what it made of it, leaving out what never happened.
std::string show_host_counters(const Json& counters) {
    Json kinds = Json::array();
    for (const auto& item : field(counters, "control").items()) {
        if (count_in(item.value(), "passed") + count_in(item.value(), "limited") != 0) {
            kinds.emplace_back(item.value())["to control"] = item.key();
        }
    }
    Json events = Json::array();
    for (const auto& protocol : field(counters, "host").items()) {
        for (const auto& item : protocol.value().items()) {
            if (item.value() != 0) {
                events.push_back({{"protocol", protocol.key()},
                                  {"counter", item.key()},
                                  {"value", item.value()}});
            }
        }
    }
    return (kinds.empty() ? "" : '\n' + table_of(kinds, {"to control", "passed", "limited"})) +
           (events.empty() ? "" : '\n' + table_of(events, {"protocol", "counter", "value"}));
}

std::string show_counters(const Json& counters) {
    Json totals = Json::array();
    for (const auto& item : counters.items()) {
        if (item.value().is_number()) {
            totals.push_back({{"counter", item.key()}, {"value", item.value()}});
        }
    }
    for (const auto& item : field(counters, "buffers").items()) {
        totals.push_back({{"counter", "buffers " + item.key()}, {"value", item.value()}});
    }
    Json drops = Json::array();
    for (const auto& item : field(counters, "drops").items()) {
        if (item.value() != 0) {
            drops.push_back({{"drop cause", item.key()}, {"packets", item.value()}});
        }
    }
    Json workers = field(counters, "workers");
    std::size_t number = 0;
    for (Json& worker : workers) {
        worker["worker"] = number++;
        worker["vector-code"] = field(counters, "vector-code");
    }

    std::string text = table_of(totals, {"counter", "value"});
    if (counters.contains("drops")) {
        text += '\n' + (drops.empty() ? "No drops.\n" : table_of(drops, {"drop cause", "packets"}));
    }
    text += show_host_counters(counters);
    if (!workers.empty()) {
        text += '\n' + table_of(workers, {"worker", "cpu", "numa-node", "vector-code", "rx-packets",
                                          "tx-packets"});
    }
    return text;
}

std::string role_of(const Json& path) {
    if (is_set(path, "reverse")) {
        return is_set(path, "backup") ? "reverse backup" : "reverse";
    }
    return is_set(path, "backup") ? "backup" : "primary";
}

// ", KEY VALUE" for each of the keys that the row has.
std::string details_of(const Json& row, const Keys& keys) {
    std::string text;
    for (const std::string& key : keys) {
        if (const std::string value = cell_of(row, key).text; !value.empty()) {
            text += fmt::format(", {} {}", key, value);
        }
    }
    return text;
}

std::string show_paths(const Json& paths) {
    static const Keys keys{"id",  "role",    "state",    "weight",  "labels", "sids",  "color",
                           "via", "backups", "opposite", "packets", "bytes",  "share", "reason"};
    std::uint64_t total = 0;
    for (const Json& path : paths) {
        total += count_in(path, "packets");
    }
    Keys headings = keys;
    headings.front() = "path";
    Table table = headed_by(std::move(headings));
    for (const Json& path : paths) {
        std::vector<Cell> cells = cells_of(path, keys);
        const auto text_for = [&](std::string_view key) -> std::string& {
            return cells[std::ranges::find(keys, key) - keys.begin()].text;
        };
        text_for("role") = role_of(path);
        if (const Json& backups = field(path, "backups"); backups.is_array() && backups.empty()) {
            text_for("backups") = "none";
        }
        if (total != 0) {
            text_for("share") = fmt::format("{:.1f}%", 100.0 * count_in(path, "packets") / total);
        }
        table.add(std::move(cells));
    }
    return table.to_string("  ");
}

std::string show_steering(const Json& policy) {
    if (!policy.contains("steered-by") || is_set(policy, "reverse")) {
        return "";
    }
    std::string text;
    for (const Json& sources : field(policy, "steered-by")) {
        const std::uint64_t more = count_in(sources, "count") - field(sources, "first").size();
        text += printable(fmt::format("  steered by {} {}{}", text_of(field(sources, "kind")),
                                      text_of(field(sources, "first")),
                                      more != 0 ? fmt::format(" and {} more", more) : "")) +
                '\n';
    }
    return text.empty() ? "  Nothing steers into it.\n" : text;
}

std::string show_policies(std::string_view policies) {
    std::string text;
    for_each_row(policies, [&text](std::string_view row) {
        const Json policy = Json::parse(row);
        std::string title = text_of(field(policy, "name")) + ": " + state_of(policy);
        title += details_of(policy, {"headend", "color", "endpoint", "preference", "binding-sid",
                                     "origin", "plsp-id", "pce", "error"});
        title += is_set(policy, "delegated") ? ", delegated" : "";
        title += is_set(policy, "reverse") ? ", reverse" : "";
        text += (text.empty() ? "" : "\n") + printable(title) + '\n';
        if (const Json& reason = field(policy, "reason");
            !reason.is_null() && reason != field(policy, "error")) {
            text += printable("  because " + text_of(reason)) + '\n';
        }
        const Json& paths = field(policy, "paths");
        text += (paths.empty() ? "  No paths.\n" : show_paths(paths)) + show_steering(policy);
    });
    return text;
}

std::string show_multicast(const Json& trees) {
    Json rows = with_default(trees, "source", "*");
    for (Json& row : rows) {
        row["reason"] = field(row, "reason") != field(row, "error") ? field(row, "reason") : Json();
    }
    return table_of(rows, {"name", "state", "source", "group", "ingress", "egresses", "sub-domain",
                           "delegated", "pce", "packets", "bytes", "bits", "reason", "error"});
}

std::string show_joins(const Json& joins) {
    return table_of(with_default(joins, "source", "*"),
                    {"source", "group", "plsp-id", "node", "stale"});
}

std::string show_assumptions(const Json& answer) {
    std::string text;
    for (const Json& assumption : field(answer, "assumptions")) {
        text += (text.empty() ? "\nAssumed:\n  " : "  ") + printable(text_of(assumption)) + '\n';
    }
    return text;
}

std::string show_topology(const Json& topology) {
    const Json& nodes = field(topology, "nodes");
    const Json& links = field(topology, "links");
    return fmt::format("{}\n{}\nBIER-TE: {}\n{}",
                       nodes.empty()
                           ? "No nodes.\n"
                           : table_of(nodes, {"name", "router-id", "pcc", "sid", "decap-bit", "msd",
                                              "max-paths", "addresses", "prefixes"}),
                       links.empty() ? "No links.\n" : render_links(links),
                       printable(text_of(field(topology, "bier"))), show_assumptions(topology));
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

std::string show_sessions(const Json& sessions) {
    Json rows = sessions;
    for (Json& row : rows) {
        row["security"] = {{"tls", field(row, "tls")}, {"md5", field(row, "md5")}};
    }
    return table_of(rows, {"peer", "port", "state", "role", "headend", "synchronized", "lsps",
                           "keepalive", "dead-timer", "security", "capabilities", "last-error"});
}

std::string show_routes(std::string_view routes) {
    const Keys keys{"prefix", "state", "policy", "via"};
    Table table = headed_by(keys);
    for_each_row(routes,
                 [&](std::string_view row) { table.add(cells_of(Json::parse(row), keys)); });
    return table.to_string();
}

std::string show_labels(const Json& rows) {
    return table_of(rows, {"in", "state", "out", "via", "policy"});
}

std::string show_neighbors(const Json& rows) {
    Json neighbors = rows;
    for (Json& neighbor : neighbors) {
        const Json resolution = field(neighbor, "state");
        neighbor["resolution"] = resolution == "static" ? Json() : resolution;
        neighbor.erase("state");
    }
    return table_of(neighbors,
                    {"name", "state", "port", "address", "mac", "resolution", "bfd", "reason"});
}

std::string show_sids(const Json& rows) {
    return table_of(rows, {"sid", "state", "behavior", "via"});
}

// With the columns that the daemon sends, in its order.
std::string show_rows(const Json& rows) {
    Keys keys;
    for (const Json& row : rows) {
        for (const auto& item : row.items()) {
            if (std::ranges::count(keys, item.key()) == 0) {
                keys.push_back(item.key());
            }
        }
    }
    return table_of(rows, keys);
}

std::string show_associations(const Json& rows) {
    return table_of(rows, {"type", "id", "source", "headend", "global-source", "extended-id",
                           "color", "endpoint", "co-routed", "members"});
}

struct View {
    std::string_view name;
    std::string_view things;
    std::string (*show)(const Json&);
    std::string (*show_text)(std::string_view) = nullptr;  // instead, for the longest lists
};

constexpr std::array kViews{
    View{"ports", "ports", show_ports},
    View{"counters", "counters", show_counters},
    View{"sessions", "sessions", show_sessions},
    View{"policies", "policies", nullptr, show_policies},
    View{"multicast", "multicast trees", show_multicast},
    View{"joins", "joins", show_joins},
    View{"routes", "routes", nullptr, show_routes},
    View{"labels", "labels", show_labels},
    View{"neighbors", "neighbors", show_neighbors},
    View{"bfd", "BFD sessions", show_rows},
    View{"groups", "groups", show_rows},
    View{"sids", "SIDs", show_sids},
    View{"associations", "associations", show_associations},
    View{"topology", "topology", show_topology},
    View{"plan", "plan", show_plan},
};

}  // namespace

std::string state_of(const Json& row) {
    if (field(row, "enabled") == false) {
        return "disabled";
    }
    if (field(row, "up").is_null()) {
        return "";
    }
    return !is_set(row, "up")      ? "down"
           : is_set(row, "held")   ? "held"
           : is_set(row, "active") ? "active"
                                   : "up";
}

std::vector<std::string> view_names() {
    std::vector<std::string> names;
    names.reserve(kViews.size());
    for (const View& view : kViews) {
        names.emplace_back(view.name);
    }
    return names;
}

std::string render_tree(std::string_view view, const Json& answer) {
    const View& found = *std::ranges::find(kViews, view, &View::name);
    return answer.empty() ? fmt::format("No {}.\n", found.things) : found.show(answer);
}

std::optional<std::string> render(std::string_view view, std::string_view answer) {
    const View& found = *std::ranges::find(kViews, view, &View::name);
    if (found.show_text != nullptr && answer.starts_with("[{")) {
        return found.show_text(answer);
    }
    const Json tree = Json::parse(answer, nullptr, false);
    if (!tree.is_structured() || (found.show == nullptr && !tree.empty())) {
        return std::nullopt;
    }
    return render_tree(view, tree);
}

// Pairs are a to b, then b to a.
std::string render_links(const Json& links) {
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

}  // namespace braid::cli
