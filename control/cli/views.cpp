#include "control/cli/views.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "control/cli/table.hpp"

namespace braid::cli {
namespace {

using Json = nlohmann::ordered_json;
using Keys = std::vector<std::string>;

// The two daemons send different fields; one that is absent reads as null.
const Json& field(const Json& object, const std::string& key) {
    static const Json null;
    const auto found = object.find(key);
    return found == object.end() ? null : *found;
}

bool is_set(const Json& object, const std::string& key) {
    return field(object, key) == true;
}

std::uint64_t count_in(const Json& object, const std::string& key) {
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
        return value.dump();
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

std::string rate_of(double bits) {
    const char* unit = " kMGT";
    for (; bits >= 1000 && unit[1] != '\0'; ++unit) {
        bits /= 1000;
    }
    return fmt::format("{:g}{}", bits, *unit == ' ' ? "" : std::string(1, *unit));
}

Cell cell_of(const Json& row, const std::string& key) {
    const Json& value = field(row, key);
    if (key == "state" && value.is_null()) {
        return {state_of(row)};
    }
    if (key == "capacity" && value.is_number()) {
        return {rate_of(value), true};
    }
    return {text_of(value), value.is_number() || key == "share"};
}

std::string table_of(const Json& rows, const Keys& keys, std::string_view indent = "") {
    Keys headings = keys;
    for (std::string& heading : headings) {
        std::ranges::transform(heading, heading.begin(),
                               [](unsigned char c) { return std::toupper(c); });
    }
    Table table(headings);
    for (const Json& row : rows) {
        std::vector<Cell> cells;
        for (const std::string& key : keys) {
            cells.push_back(cell_of(row, key));
        }
        table.add(std::move(cells));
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
    Json ports = rows;
    for (Json& port : ports) {
        const std::string device = text_of(field(port, "device"));
        port["device"] = device.substr(0, device.find(','));
    }
    return table_of(ports, {"name", "state", "device", "mac", "mtu", "rx-packets", "tx-packets",
                            "rx-missed", "addresses"});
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
    if (!workers.empty()) {
        text += '\n' + table_of(workers, {"worker", "cpu", "numa-node", "vector-code", "rx-packets",
                                          "tx-packets"});
    }
    return text;
}

std::string show_paths(Json paths) {
    std::uint64_t total = 0;
    for (const Json& path : paths) {
        total += count_in(path, "packets");
    }
    for (Json& path : paths) {
        path["path"] = field(path, "id");
        path["role"] = is_set(path, "reverse")  ? "reverse"
                       : is_set(path, "backup") ? "backup"
                                                : "primary";
        if (field(path, "backups") == Json::array()) {
            path["backups"] = "none";
        }
        if (total != 0) {
            path["share"] = fmt::format("{:.1f}%", 100.0 * count_in(path, "packets") / total);
        }
    }
    return table_of(paths,
                    {"path", "role", "state", "weight", "labels", "color", "via", "backups",
                     "opposite", "packets", "bytes", "share"},
                    "  ");
}

std::string show_policies(const Json& policies) {
    std::string text;
    for (const Json& policy : policies) {
        std::string title = text_of(field(policy, "name")) + ": " + state_of(policy);
        for (const char* key : {"headend", "color", "endpoint", "preference", "binding-sid",
                                "origin", "plsp-id", "pce", "error"}) {
            if (const std::string value = text_of(field(policy, key)); !value.empty()) {
                title += fmt::format(", {} {}", key, value);
            }
        }
        title += is_set(policy, "delegated") ? ", delegated" : "";
        title += is_set(policy, "reverse") ? ", reverse" : "";
        Json paths = field(policy, "paths");
        text += (text.empty() ? "" : "\n") + printable(title) + '\n' +
                (paths.empty() ? "  No paths.\n" : show_paths(paths));
        for (const Json& flowspec : field(policy, "flowspecs")) {
            text += printable("  flowspec " + text_of(flowspec)) + '\n';
        }
    }
    return text;
}

std::string show_multicast(const Json& trees) {
    return table_of(with_default(trees, "source", "*"),
                    {"name", "state", "source", "group", "ingress", "egresses", "sub-domain",
                     "delegated", "pce", "packets", "bytes", "bits", "error"});
}

std::string show_joins(const Json& joins) {
    return table_of(with_default(joins, "source", "*"), {"source", "group", "plsp-id"});
}

std::string show_topology(const Json& topology) {
    const Json& nodes = field(topology, "nodes");
    const Json& links = field(topology, "links");
    return fmt::format(
        "{}\n{}\nBIER-TE: {}\n",
        nodes.empty() ? "No nodes.\n"
                      : table_of(nodes, {"name", "router-id", "pcc", "sid", "decap-bit", "msd"}),
        links.empty() ? "No links.\n"
                      : table_of(links, {"a", "b", "metric", "capacity", "delay-us", "srlgs",
                                         "sids", "bits"}),
        printable(text_of(field(topology, "bier"))));
}

std::string show_sessions(const Json& sessions) {
    Json rows = sessions;
    for (Json& row : rows) {
        row["security"] = {{"tls", field(row, "tls")}, {"md5", field(row, "md5")}};
    }
    return table_of(rows, {"peer", "port", "state", "headend", "synchronized", "lsps", "keepalive",
                           "dead-timer", "security", "capabilities", "last-error"});
}

std::string show_routes(const Json& rows) {
    return table_of(rows, {"prefix", "state", "policy", "via"});
}

std::string show_labels(const Json& rows) {
    return table_of(rows, {"in", "state", "out", "via", "policy"});
}

std::string show_neighbors(const Json& rows) {
    return table_of(rows, {"name", "state", "port", "address", "mac"});
}

std::string show_associations(const Json& rows) {
    return table_of(rows, {"type", "id", "source", "headend", "global-source", "extended-id",
                           "color", "endpoint", "co-routed", "members"});
}

struct View {
    std::string_view name;
    std::string_view things;
    std::string (*show)(const Json&);
};

constexpr std::array kViews{
    View{"ports", "ports", show_ports},
    View{"counters", "counters", show_counters},
    View{"sessions", "sessions", show_sessions},
    View{"policies", "policies", show_policies},
    View{"multicast", "multicast trees", show_multicast},
    View{"joins", "joins", show_joins},
    View{"routes", "routes", show_routes},
    View{"labels", "labels", show_labels},
    View{"neighbors", "neighbors", show_neighbors},
    View{"associations", "associations", show_associations},
    View{"topology", "topology", show_topology},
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

std::string render(std::string_view view, const Json& answer) {
    const View& found = *std::ranges::find(kViews, view, &View::name);
    return answer.empty() ? fmt::format("No {}.\n", found.things) : found.show(answer);
}

}  // namespace braid::cli
