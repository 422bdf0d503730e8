#include "control/router/show/traffic.hpp"

#include <map>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "control/router/show/path_loads.hpp"

// Rows are formatted directly: a JSON tree for each would cost several times as much.
namespace braid::router {
namespace {

using model::OperationalState;

api::Json traffic_totals(const Views& views) {
    using Seconds = std::chrono::duration<double>;
    std::map<std::string, std::uint64_t> drops;
    api::Json workers = api::Json::array();
    for (const runtime::WorkerStatus& worker : views.dataplane.worker_status()) {
        for (const auto& [cause, count] : worker.drops) {
            drops[std::string(cause)] += count;
        }
        workers.push_back({{"cpu", worker.cpu}, {"busy-seconds", worker.busy_seconds}});
    }
    return {{"started", views.start_time.unix_seconds},
            {"uptime", Seconds(std::chrono::steady_clock::now() - views.start_time.steady).count()},
            {"ports", views.ports()},
            {"drops", drops},
            {"workers", std::move(workers)}};
}

std::string policy_traffic(const Forwarding& forwarding, LspId id) {
    const Candidate* candidate = forwarding.policies().find(id);
    if (candidate == nullptr) {
        return "";
    }
    const model::CandidatePath model = candidate->model();
    const std::vector<double> shares = wanted_shares(*candidate, model.paths);
    std::string row = fmt::format(
        R"({{"name":{},"plsp-id":{},"color":{},"endpoint":"{}","up":{},"active":{},"paths":[)",
        api::serialize(model.name), id, model.color ? std::to_string(*model.color) : "null",
        model.endpoint.to_string(), candidate->state() != OperationalState::down,
        candidate->state() == OperationalState::active);
    for (std::size_t i = 0; i < model.paths.size(); ++i) {
        const model::Path& path = model.paths[i];
        const Candidate::PathState& state = candidate->paths()[i];
        const tables::Traffic traffic = forwarding.tables().counters.read(state.counter);
        row += fmt::format(R"({}{{"id":{},"serial":{},"weight":{},"backup":{},"up":{},"active":{},)"
                           R"("wanted-share":{},"packets":{},"bytes":{}}})",
                           i == 0 ? "" : ",", path.id, state.salt, path.weight, path.pure_backup,
                           state.state != OperationalState::down,
                           state.state == OperationalState::active, shares[i], traffic.packets,
                           traffic.bytes);
    }
    return row + "]}";
}

std::string tree_traffic(const Forwarding& forwarding, LspId id) {
    const auto found = forwarding.trees().trees().find(id);
    if (found == forwarding.trees().trees().end()) {
        return "";
    }
    const TreeTable::Entry& entry = found->second;
    const tables::Traffic traffic = forwarding.tables().counters.read(entry.counter);
    return fmt::format(R"({{"name":{},"plsp-id":{},"up":{},"packets":{},"bytes":{}}})",
                       api::serialize(entry.tree.name), id, entry.is_up, traffic.packets,
                       traffic.bytes);
}

// `row_of` gives nothing for an LSP that has gone meanwhile.
void add_lsp_rows(api::Stream& stream, const Forwarding& forwarding, const std::vector<LspId>& ids,
                  std::string (*row_of)(const Forwarding&, LspId)) {
    stream.add(ids.size(), [&forwarding, ids, row_of, separator = std::string_view()](
                               std::string& text, std::size_t item) mutable {
        if (const std::string row = row_of(forwarding, ids[item]); !row.empty()) {
            text.append(std::exchange(separator, ",")) += row;
        }
    });
}

}  // namespace

api::Stream traffic_stream(const Views& views) {
    views.catch_up();
    std::string totals = api::serialize(traffic_totals(views));
    totals.pop_back();  // the object goes on
    api::Stream stream;
    stream.add(totals + R"(,"policies":[)");
    add_lsp_rows(stream, views.forwarding, forward_candidate_ids(views.forwarding), policy_traffic);
    stream.add(R"(],"multicast":[)");
    add_lsp_rows(stream, views.forwarding, tree_ids(views.forwarding), tree_traffic);
    stream.add("]}\n");
    return stream;
}

}  // namespace braid::router
