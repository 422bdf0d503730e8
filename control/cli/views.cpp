#include "control/cli/views.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "control/cli/json_scan.hpp"
#include "control/cli/json_table.hpp"
#include "control/cli/plan_views.hpp"

namespace braid::cli {
namespace {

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
                                     "origin", "plsp-id", "pce"});
        title += is_set(policy, "delegated") ? ", delegated" : "";
        title += is_set(policy, "reverse") ? ", reverse" : "";
        text += (text.empty() ? "" : "\n") + printable(title) + '\n';
        const Json& reason = field(policy, "reason");
        if (!reason.is_null()) {
            text += printable("  because " + text_of(reason)) + '\n';
        }
        if (const Json& error = field(policy, "error"); !error.is_null() && error != reason) {
            text += printable("  error: " + text_of(error)) + '\n';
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

std::string show_sessions(const Json& sessions) {
    Json rows = sessions;
    for (Json& row : rows) {
        row["security"] = {{"tls", field(row, "tls")}, {"md5", field(row, "md5")}};
    }
    return table_of(rows, {"peer", "port", "state", "role", "headend", "synchronized", "lsps",
                           "keepalive", "dead-timer", "security", "capabilities", "last-error"});
}

std::string show_routes(std::string_view routes) {
    const Keys keys{"prefix", "state", "policy", "via", "built-in", "reason"};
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

}  // namespace braid::cli
