#include <algorithm>
#include <ctime>

#include <fmt/chrono.h>

#include "control/cli/json_table.hpp"
#include "control/cli/top/formats.hpp"

namespace braid::cli::top {
namespace {

// Three digits: 0, 0.5, 950, 12.3k, 1.20G.
Cell short_cell(double rate) {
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

Cell percent_cell(std::optional<double> share) {
    return {share ? fmt::format("{:.1f}%", 100 * *share) : "-", true};
}

std::vector<const Round::Lsp*> busiest_first(const std::vector<Round::Lsp>& lsps) {
    std::vector<const Round::Lsp*> sorted(lsps.size());
    std::ranges::transform(lsps, sorted.begin(), [](const Round::Lsp& lsp) { return &lsp; });
    std::ranges::stable_sort(sorted, std::greater{},
                             [](const Round::Lsp* lsp) { return lsp->rate.packets; });
    return sorted;
}

std::string heading_of(const Round& round) {
    std::string loads;
    for (const Round::Worker& worker : round.workers) {
        loads += ' ' + percent_cell(worker.load).text;
    }
    return fmt::format("{:%T}, over {:.2f} s. Worker load:{}\n",
                       fmt::localtime(static_cast<std::time_t>(round.time)), round.seconds, loads);
}

std::string port_table(const Round& round) {
    Table table({"port", "state", "rx-pps", "rx-bps", "tx-pps", "tx-bps", "rx-missed-pps"});
    for (const auto& [row, received, sent, missed] : round.ports) {
        table.add_row({cell_of(row["name"]), state_of(row), short_cell(received.packets),
                       short_cell(received.bits), short_cell(sent.packets), short_cell(sent.bits),
                       short_cell(missed)});
    }
    return table.empty() ? "No ports.\n" : table.to_string();
}

std::string drop_table(const Round& round) {
    Table table({"drop cause", "pps"});
    for (const auto& [cause, rate] : round.drops) {
        if (rate > 0) {
            table.add_row({{std::string(cause)}, short_cell(rate)});
        }
    }
    return table.empty() ? "No drops.\n" : table.to_string();
}

std::string path_table(const Round& round) {
    Table table({"policy", "path", "role", "state", "weight", "pps", "bps", "wanted", "measured"});
    for (const Round::Lsp* policy : busiest_first(round.policies)) {
        const Cell name = cell_of(policy->row["name"]);
        for (const auto& [row, rate, share] : policy->paths) {
            table.add_row({name, cell_of(row["id"]), role_of(row), state_of(row),
                           cell_of(row["weight"]), short_cell(rate.packets), short_cell(rate.bits),
                           percent_cell(row["wanted-share"].number()), percent_cell(share)});
        }
        if (policy->paths.empty()) {
            table.add_row({name, {}, {}, state_of(policy->row)});
        }
    }
    return table.empty() ? "No policies.\n" : table.to_string();
}

std::string tree_table(const Round& round) {
    Table table({"tree", "state", "pps", "bps"});
    for (const Round::Lsp* tree : busiest_first(round.trees)) {
        table.add_row({cell_of(tree->row["name"]), state_of(tree->row),
                       short_cell(tree->rate.packets), short_cell(tree->rate.bits)});
    }
    return table.empty() ? "" : '\n' + table.to_string();
}

}  // namespace

std::string tables_of(const Round& round) {
    return heading_of(round) + '\n' + port_table(round) + '\n' + drop_table(round) + '\n' +
           path_table(round) + tree_table(round);
}

}  // namespace braid::cli::top
