#include "control/router/show/traffic.hpp"

#include <map>

#include <nlohmann/json.hpp>

#include "control/router/show/lists.hpp"
#include "control/router/show/path_loads.hpp"

namespace braid::router {
namespace {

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

void write_policy_traffic(api::JsonText& json, const Forwarding& forwarding, LspId id) {
    const Candidate* candidate = forwarding.policies().find(id);
    if (candidate == nullptr) {
        return;
    }
    const model::CandidatePath model = candidate->model();
    const std::vector<double> shares = wanted_shares(*candidate, model.paths);
    json.object([&] {
        json.put("name", model.name);
        json.put("plsp-id", id);
        json.put("color", model.color);
        json.put("endpoint", model.endpoint);
        put_liveness(json, candidate->state());
        json.key("paths").objects(model.paths, [&](const model::Path& path) {
            const std::size_t i = &path - model.paths.data();
            const Candidate::PathState& state = candidate->paths()[i];
            json.put("id", path.id);
            json.put("serial", state.salt);
            json.put("weight", path.weight);
            json.put("backup", path.pure_backup);
            put_liveness(json, state.state);
            json.put("wanted-share", shares[i]);
            put_traffic(json, forwarding.tables().counters.read(state.counter));
        });
    });
}

void write_tree_traffic(api::JsonText& json, const Forwarding& forwarding, LspId id) {
    const auto& trees = forwarding.trees().trees();
    if (const auto found = trees.find(id); found != trees.end()) {
        json.object([&] {
            json.put("name", found->second.tree.name);
            json.put("plsp-id", id);
            json.put("up", found->second.is_up);
            put_traffic(json, forwarding.tables().counters.read(found->second.counter));
        });
    }
}

}  // namespace

api::Stream traffic_stream(const Views& views) {
    views.catch_up();
    const Forwarding& forwarding = views.forwarding;
    std::string totals = api::serialize(traffic_totals(views));
    totals.pop_back();  // the object goes on
    api::ListStream lists(totals + R"(,"policies":)");
    lists.add_each(forward_candidate_ids(forwarding), [&forwarding](api::JsonText& json, LspId id) {
        write_policy_traffic(json, forwarding, id);
    });
    lists.begin_next("multicast");
    lists.add_each(tree_ids(forwarding), [&forwarding](api::JsonText& json, LspId id) {
        write_tree_traffic(json, forwarding, id);
    });
    return std::move(lists).finish("}");
}

}  // namespace braid::router
