#include "control/cli/top/tables.hpp"

#include <algorithm>
#include <ctime>

#include <fmt/chrono.h>
#include <nlohmann/json.hpp>

#include "control/cli/json_table.hpp"
#include "control/cli/table.hpp"

namespace braid::cli::top {
namespace {

// Three digits: 0, 0.5, 950, 12.3k, 1.20G.
Cell rate_cell(double rate) {
    constexpr double kRoundsToThousand = 999.5;
    if (rate < kRoundsToThousand) {
        return {fmt::format("{:.3g}", rate), true};
    }
    std::string_view prefixes = "kMGT";
    for (rate /= 1000; rate >= kRoundsToThousand && prefixes.size() > 1; rate /= 1000) {
        prefixes.remove_prefix(1);
    }
    const int decimals = rate < 9.995 ? 2 : (rate < 99.95 ? 1 : 0);
    return {fmt::format("{:.{}f}{}", rate, decimals, prefixes.front()), true};
}

Cell percent_cell(const Json& share) {
    return {share.is_null() ? "-" : fmt::format("{:.1f}%", 100 * share.get<double>()), true};
}

Cell name_cell(const Json& row) {
    return {row.at("name").get<std::string>()};
}

std::vector<const Json*> busiest_first(const Json& rows) {
    std::vector<const Json*> sorted;
    for (const Json& row : rows) {
        sorted.push_back(&row);
    }
    std::ranges::stable_sort(sorted, std::greater{},
                             [](const Json* row) { return row->at("pps").get<double>(); });
    return sorted;
}

std::string heading_of(const Json& rates) {
    std::string loads;
    for (const Json& worker : rates.at("workers")) {
        loads += ' ' + percent_cell(worker.at("load")).text;
    }
    return fmt::format("{:%T}, over {:.2f} s. Worker load:{}\n",
                       fmt::localtime(static_cast<std::time_t>(rates.at("time").get<double>())),
                       rates.at("interval").get<double>(), loads);
}

std::string port_table(const Json& ports) {
    Table table({"PORT", "STATE", "RX-PPS", "RX-BPS", "TX-PPS", "TX-BPS", "RX-MISSED-PPS"});
    for (const Json& port : ports) {
        std::vector<Cell> cells{name_cell(port), {state_of(port)}};
        for (const char* key : {"rx-pps", "rx-bps", "tx-pps", "tx-bps", "rx-missed-pps"}) {
            cells.push_back(rate_cell(port.at(key)));
        }
        table.add(std::move(cells));
    }
    return ports.empty() ? "No ports.\n" : table.to_string();
}

std::string drop_table(const Json& drops) {
    Table table({"DROP CAUSE", "PPS"});
    bool has_drops = false;
    for (const auto& drop : drops.items()) {
        if (drop.value() > 0) {
            table.add({{drop.key()}, rate_cell(drop.value())});
            has_drops = true;
        }
    }
    return has_drops ? table.to_string() : "No drops.\n";
}

std::string path_table(const Json& policies) {
    Table table({"POLICY", "PATH", "ROLE", "STATE", "WEIGHT", "PPS", "BPS", "WANTED", "MEASURED"});
    for (const Json* policy : busiest_first(policies)) {
        for (const Json& path : policy->at("paths")) {
            table.add({name_cell(*policy),
                       {path.at("id").dump(), true},
                       {path.at("backup") == true ? "backup" : "primary"},
                       {state_of(path)},
                       {path.at("weight").dump(), true},
                       rate_cell(path.at("pps")),
                       rate_cell(path.at("bps")),
                       percent_cell(path.at("wanted-share")),
                       percent_cell(path.at("measured-share"))});
        }
        if (policy->at("paths").empty()) {
            table.add({name_cell(*policy), {}, {}, {state_of(*policy)}});
        }
    }
    return policies.empty() ? "No policies.\n" : table.to_string();
}

std::string tree_table(const Json& trees) {
    Table table({"TREE", "STATE", "PPS", "BPS"});
    for (const Json* tree : busiest_first(trees)) {
        table.add({name_cell(*tree),
                   {state_of(*tree)},
                   rate_cell(tree->at("pps")),
                   rate_cell(tree->at("bps"))});
    }
    return table.to_string();
}

}  // namespace

std::string tables_of(const Json& rates) {
    const Json& trees = rates.at("multicast");
    return heading_of(rates) + '\n' + port_table(rates.at("ports")) + '\n' +
           drop_table(rates.at("drops")) + '\n' + path_table(rates.at("policies")) +
           (trees.empty() ? "" : '\n' + tree_table(trees));
}

}  // namespace braid::cli::top
