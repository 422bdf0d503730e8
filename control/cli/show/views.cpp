#include "control/cli/show/views.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "control/cli/show/sections.hpp"

namespace braid::cli {

// Each row becomes a line of a table, or else a paragraph.
struct View {
    std::string_view name;
    std::string_view things;
    Columns columns;
    std::string (*paragraph)(JsonView row) = nullptr;
    const char* nested = nullptr;  // a list in each row, whose items follow it as rows
};

namespace {

Cell driver_of(JsonView port) {
    const std::string_view device = port["device"].string();
    return {std::string(device.substr(0, device.find(',')))};
}

Cell vlan_of(JsonView interface) {
    return cell_of(interface["id"]);
}

Cell security_of(JsonView session) {
    const JsonView tls = session["tls"];
    const JsonView md5 = session["md5"];
    return {tls.is_true() ? (md5.is_true() ? "tls md5" : "tls") : (md5.is_true() ? "md5" : "")};
}

Cell source_of(JsonView flow) {
    return flow["source"].is_null() ? Cell{"*"} : cell_of(flow["source"]);
}

Cell reason_beside_error(JsonView tree) {
    return tree["reason"].string() != tree["error"].string() ? cell_of(tree["reason"]) : Cell{};
}

Cell resolution_of(JsonView neighbor) {
    return neighbor["state"].string() != "static" ? cell_of(neighbor["state"]) : Cell{};
}

constexpr Column kSource{"source", source_of};

// clang-format off
constexpr auto kPorts = std::to_array<Column>({
    "name", kState, {"device", driver_of}, {"vlan", vlan_of}, "mac", "mtu", "rx-packets",
    "tx-packets", "rx-missed", "addresses"});
constexpr auto kSessions = std::to_array<Column>({
    "peer", "port", "state", "role", "headend", "synchronized", "lsps", "keepalive", "dead-timer",
    {"security", security_of}, "capabilities", "last-error"});
constexpr auto kTrees = std::to_array<Column>({
    "name", kState, kSource, "group", "ingress", "egresses", "sub-domain", "delegated", "pce",
    "packets", "bytes", "bits", {"reason", reason_beside_error}, "error"});
constexpr auto kJoins = std::to_array<Column>({kSource, "group", "plsp-id", "node", "stale"});
constexpr auto kRoutes = std::to_array<Column>({
    "prefix", kState, "policy", "via", "built-in", "reason"});
constexpr auto kLabels = std::to_array<Column>({"in", kState, "out", "via", "policy"});
constexpr auto kNeighbors = std::to_array<Column>({
    "name", kState, "port", "address", "mac", {"resolution", resolution_of}, "bfd", "reason"});
constexpr auto kBfd = std::to_array<Column>({
    "type", "neighbor", "address", "policy", "path", "return", "state", "remote-state",
    "diagnostic", "held", "damped", "downs", "interval-ms", "detection-time-ms", "discriminator",
    "remote-discriminator"});
constexpr auto kGroups = std::to_array<Column>({
    "port", "group", "mode", "sources", "excluded", "version", "last-reporter", "expires",
    "querier"});
constexpr auto kSids = std::to_array<Column>({"sid", kState, "behavior", "via"});
constexpr auto kAssociations = std::to_array<Column>({
    "type", "id", "source", "headend", "global-source", "extended-id", "color", "endpoint",
    "co-routed", "members"});
// clang-format on

constexpr std::array kViews{
    View{"ports", "ports", kPorts, nullptr, "vlans"},
    View{"counters", "counters", {}, show_counters},
    View{"sessions", "sessions", kSessions},
    View{"policies", "policies", {}, show_policy},
    View{"multicast", "multicast trees", kTrees},
    View{"joins", "joins", kJoins},
    View{"routes", "routes", kRoutes},
    View{"labels", "labels", kLabels},
    View{"neighbors", "neighbors", kNeighbors},
    View{"bfd", "BFD sessions", kBfd},
    View{"groups", "groups", kGroups},
    View{"sids", "SIDs", kSids},
    View{"associations", "associations", kAssociations},
    View{"topology", "topology", {}, show_topology},
    View{"plan", "plan", {}, show_plan},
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

Page::Page(std::string_view view)
    : view_(*std::ranges::find(kViews, view, &View::name)), table_(table_for(view_.columns)) {}

void Page::add(JsonView row) {
    if (view_.paragraph != nullptr) {
        paragraphs_.append(paragraphs_.empty() ? "" : "\n").append(view_.paragraph(row));
        return;
    }
    add_cells(table_, row, view_.columns);
    if (view_.nested != nullptr) {
        for (const JsonView item : row[view_.nested].items()) {
            add_cells(table_, item, view_.columns);
        }
    }
}

std::string Page::finish() && {
    if (!table_.empty()) {
        return table_.to_string();
    }
    return paragraphs_.empty() ? fmt::format("No {}.\n", view_.things) : std::move(paragraphs_);
}

}  // namespace braid::cli
