#include "control/cli/show/sections.hpp"

namespace braid::cli {
namespace {

std::string as_paragraph(const Table& table) {
    return table.empty() ? "" : '\n' + table.to_string();
}

std::string show_totals(JsonView counters) {
    Table table({"counter", "value"});
    for (const auto& [name, value] : counters.members()) {
        if (value.is_number()) {
            table.add_row({{std::string(name)}, cell_of(value)});
        }
    }
    for (const auto& [name, value] : counters["buffers"].members()) {
        table.add_row({{"buffers " + std::string(name)}, cell_of(value)});
    }
    return table.to_string();
}

std::string show_drops(JsonView drops) {
    Table table({"drop cause", "packets"});
    for (const auto& [cause, packets] : drops.members()) {
        if (packets.count() != 0) {
            table.add_row({{std::string(cause)}, cell_of(packets)});
        }
    }
    return table.empty() ? "\nNo drops.\n" : as_paragraph(table);
}

// What went to the host stack and what it made of it, leaving out what never happened.
std::string show_host_counters(JsonView counters) {
    Table kinds({"to control", "passed", "limited"});
    for (const auto& [kind, fates] : counters["control"].members()) {
        if (fates["passed"].count() + fates["limited"].count() != 0) {
            kinds.add_row(
                {{std::string(kind)}, cell_of(fates["passed"]), cell_of(fates["limited"])});
        }
    }
    Table events({"protocol", "counter", "value"});
    for (const auto& [protocol, its_counters] : counters["host"].members()) {
        for (const auto& [name, value] : its_counters.members()) {
            if (value.number() != 0) {
                events.add_row({{std::string(protocol)}, {std::string(name)}, cell_of(value)});
            }
        }
    }
    return as_paragraph(kinds) + as_paragraph(events);
}

std::string show_workers(JsonView counters) {
    Table table({"worker", "cpu", "numa-node", "vector-code", "rx-packets", "tx-packets"});
    std::size_t number = 0;
    for (const JsonView worker : counters["workers"].items()) {
        table.add_row({{std::to_string(number++), true},
                       cell_of(worker["cpu"]),
                       cell_of(worker["numa-node"]),
                       cell_of(counters["vector-code"]),
                       cell_of(worker["rx-packets"]),
                       cell_of(worker["tx-packets"])});
    }
    return as_paragraph(table);
}

}  // namespace

std::string show_counters(JsonView counters) {
    return show_totals(counters) + show_drops(counters["drops"]) + show_host_counters(counters) +
           show_workers(counters);
}

}  // namespace braid::cli
