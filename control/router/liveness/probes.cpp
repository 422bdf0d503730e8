#include "control/router/liveness/probes.hpp"

#include <nlohmann/json.hpp>
#include <spdlog/spdlog.h>

#include "control/router/liveness/thread.hpp"

namespace braid::router {
namespace bfd {

// What the control thread knows of a session.
struct Row {
    const config::Neighbors& neighbors;
    tables::NeighborId hop;
    std::optional<ProbedPath> path;
    Report report;
    std::uint64_t downs = 0;

    const config::Neighbor& neighbor() const { return neighbors.at(hop); }
    void update(const Report& next);
    nlohmann::ordered_json to_json(tables::Liveness liveness) const;
};

void Row::update(const Report& next) {
    const Status before = std::exchange(report, next).status;
    const Status& status = report.status;
    const bool is_up = status.state == State::up;
    const bool was_up = before.state == State::up;
    const bool has_failed = before.verdict != Verdict::bad && status.verdict == Verdict::bad;
    if (is_up == was_up && !has_failed) {
        return;
    }
    const std::string subject = path ? fmt::format("S-BFD on path {} of {:?} via {:?}", path->id,
                                                   path->policy, neighbor().name)
                                     : fmt::format("BFD with {:?}", neighbor().name);
    if (is_up) {
        spdlog::info("{} is up: the far end answers", subject);
    } else {
        downs += was_up ? 1 : 0;
        spdlog::warn("{} is down: {}", subject, name_of(status.diagnostic));
    }
}

nlohmann::ordered_json Row::to_json(tables::Liveness liveness) const {
    using Milliseconds = std::chrono::duration<double, std::milli>;
    const Status& status = report.status;
    nlohmann::ordered_json row;
    row["type"] = path ? "path" : "neighbor";
    row["neighbor"] = neighbor().name;
    row["address"] = (path ? path->endpoint : *neighbor().address).to_string();
    if (path) {
        row["policy"] = path->policy;
        row["path"] = path->id;
        row["return"] =
            path->return_labels.empty() && path->return_sids.empty() ? "ip" : "reverse-path";
    }
    row["state"] = name_of(status.state);
    row["remote-state"] = name_of(status.remote_state);
    row["diagnostic"] = name_of(status.diagnostic);
    row["held"] = is_held(liveness);
    row["damped"] = liveness == tables::Liveness::damped;
    row["downs"] = downs;
    row["interval-ms"] = Milliseconds(status.interval).count();
    row["detection-time-ms"] = Milliseconds(status.detection_time).count();
    row["discriminator"] = report.discriminator;
    row["remote-discriminator"] = status.remote_discriminator;
    return row;
}

}  // namespace bfd

struct Probes::Parts {
    const config::RouterConfig& config;
    runtime::Dataplane& dataplane;
    bfd::Thread thread;
    std::map<tables::NeighborId, bfd::Row> rows;
    std::uint64_t stretch = 1;  // as last logged
};

Probes::Probes(const config::RouterConfig& config, const Interfaces& interfaces,
               runtime::Dataplane& dataplane)
    : parts_(new Parts{config, dataplane, {config, interfaces, dataplane}}) {
    for (const auto& [id, neighbor] : config.neighbors) {
        if (neighbor.bfd) {
            parts_->rows.emplace(id, bfd::Row{config.neighbors, id});
        }
    }
}

Probes::~Probes() = default;

void Probes::start() {
    parts_->thread.start();
}

void Probes::stop() {
    parts_->thread.stop();
}

void Probes::collect() {
    for (const bfd::News& news : parts_->thread.take_news()) {
        if (const auto* report = std::get_if<bfd::Report>(&news)) {
            if (const auto row = parts_->rows.find(report->id); row != parts_->rows.end()) {
                row->second.update(*report);
            }
        } else {
            parts_->dataplane.neighbors().remove(std::get<bfd::Unwatch>(news).id);
        }
    }
    const std::uint64_t stretch = parts_->thread.counters().stretch;
    if (std::exchange(parts_->stretch, stretch) < stretch) {
        spdlog::warn("S-BFD intervals are stretched {} times to stay within control-rates.sbfd",
                     stretch);
    }
}

void Probes::follow_neighbors(const config::Neighbors& old) {
    for (const auto& [id, neighbor] : parts_->config.neighbors) {
        const auto before = old.find(id);
        const bool is_new = before == old.end();
        const bool had_bfd = !is_new && before->second.bfd;
        const bool is_same_peer = !is_new && before->second.address == neighbor.address;
        if (neighbor.bfd ? is_same_peer && before->second.bfd == neighbor.bfd : !had_bfd) {
            continue;
        }
        if (is_new) {  // before any path can take it
            parts_->dataplane.neighbors().testify(id, runtime::NeighborBoard::Witness::probe,
                                                  bfd::Verdict::bad);
        }
        if (!neighbor.bfd || !is_same_peer) {
            parts_->rows.erase(id);
        }
        if (neighbor.bfd) {
            parts_->rows.emplace(id, bfd::Row{parts_->config.neighbors, id});
        }
        parts_->thread.order(bfd::Peering{id, neighbor, !is_new});
    }
}

std::optional<tables::NeighborId> Probes::watch(const ProbedPath& path, tables::NeighborId hop) {
    const auto alias = parts_->dataplane.neighbors().add_alias(hop);
    if (!alias) {
        spdlog::warn(
            "path {} of {:?} is not probed: the limit of {} neighbors and probes is reached",
            path.id, path.policy, tables::kNoNeighbor);
        return std::nullopt;
    }
    parts_->rows.emplace(*alias, bfd::Row{parts_->config.neighbors, hop, path});
    parts_->thread.order(bfd::Watch{*alias, hop, path});
    return alias;
}

void Probes::amend(tables::NeighborId alias, const ProbedPath& path) {
    parts_->rows.at(alias).path = path;
    parts_->thread.order(bfd::ReturnOver{alias, {path.return_labels, path.return_sids}});
}

// The alias goes back to the board in collect(), once the thread can no longer speak of it.
void Probes::unwatch(tables::NeighborId alias) {
    parts_->rows.erase(alias);
    parts_->thread.order(bfd::Unwatch{alias});
}

nlohmann::ordered_json Probes::session(tables::NeighborId id) const {
    const auto row = parts_->rows.find(id);
    return row != parts_->rows.end()
               ? row->second.to_json(parts_->dataplane.tables().neighbors[id].liveness)
               : nlohmann::ordered_json();
}

std::vector<tables::NeighborId> Probes::session_ids() const {
    std::vector<tables::NeighborId> ids;
    ids.reserve(parts_->rows.size());
    for (const auto& [id, row] : parts_->rows) {
        ids.push_back(id);
    }
    return ids;
}

std::vector<Probes::Health> Probes::health() const {
    std::vector<Health> all;
    for (const auto& [id, row] : parts_->rows) {
        all.push_back({row.neighbor().name, row.path ? &*row.path : nullptr,
                       row.report.status.state == bfd::State::up, row.downs});
    }
    return all;
}

nlohmann::ordered_json Probes::counters() const {
    const bfd::Counters& counters = parts_->thread.counters();
    return {{"sent", counters.sent.load()},
            {"received", counters.received.load()},
            {"reflected", counters.reflected.load()},
            {"unsent", counters.unsent.load()},
            {"malformed", counters.malformed.load()},
            {"unmatched", counters.unmatched.load()},
            {"stalled-ms", counters.stalled_ms.load()},
            {"stretch", counters.stretch.load()}};
}

}  // namespace braid::router
