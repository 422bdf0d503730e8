#include "control/router/show/metrics.hpp"

#include <map>

#include <nlohmann/json.hpp>

#include "control/api/metrics.hpp"
#include "control/router/show/lsp_metrics.hpp"

namespace braid::router {
namespace {

using api::Labels;
using api::Metric;
using api::Scrape;
using runtime::PortStatus;
using runtime::WorkerStatus;

void add_port_metrics(Scrape& scrape, const Views& views) {
    std::vector<PortStatus> ports;
    ports.reserve(views.config.ports.size());
    for (std::size_t id = 0; id < views.config.ports.size(); ++id) {
        ports.push_back(views.dataplane.port_status(id));
    }
    const auto each = [&](const Metric& metric, std::uint64_t (*value)(const PortStatus&)) {
        for (std::size_t id = 0; id < ports.size(); ++id) {
            metric.add({"port", views.config.ports[id].name}, value(ports[id]));
        }
    };
    each(scrape.gauge("braid_port_up", "Whether the port is enabled and has a link."),
         [](const PortStatus& port) -> std::uint64_t { return port.enabled && port.link; });
    each(scrape.gauge("braid_port_enabled", "Whether the port is administratively up."),
         [](const PortStatus& port) -> std::uint64_t { return port.enabled; });
    each(scrape.counter("braid_port_rx_packets_total", "Packets that workers took from the port."),
         [](const PortStatus& port) { return port.received.packets; });
    each(scrape.counter("braid_port_rx_bytes_total", "Bytes that workers took from the port."),
         [](const PortStatus& port) { return port.received.bytes; });
    each(scrape.counter("braid_port_tx_packets_total", "Packets sent on the port."),
         [](const PortStatus& port) { return port.sent.packets; });
    each(scrape.counter("braid_port_tx_bytes_total", "Bytes sent on the port."),
         [](const PortStatus& port) { return port.sent.bytes; });
    each(scrape.counter("braid_port_rx_missed_packets_total",
                        "Packets lost in the device, before any worker saw them."),
         [](const PortStatus& port) { return port.rx_missed; });
}

// With the ports' counters, these account for every packet.
void add_fate_metrics(Scrape& scrape, const std::vector<WorkerStatus>& workers) {
    std::map<std::string_view, std::uint64_t> drops;
    WorkerStatus all;
    for (const WorkerStatus& worker : workers) {
        for (const auto& [cause, count] : worker.drops) {
            drops[cause] += count;
        }
        for (std::size_t kind = 0; kind < host::kKindCount; ++kind) {
            all.limited[kind] += worker.limited[kind];
        }
        all.copies += worker.copies;
        all.to_control += worker.to_control;
        all.from_control += worker.from_control;
        all.queued += worker.queued;
    }
    const Metric dropped = scrape.counter("braid_dropped_packets_total", "Packets dropped.");
    for (const auto& [cause, count] : drops) {
        dropped.add({"cause", cause}, count);
    }
    scrape.counter("braid_copied_packets_total", "Packets added by replication or fragmentation.")
        .add({}, all.copies);
    scrape.counter("braid_to_control_packets_total", "Packets that ended at the host stack.")
        .add({}, all.to_control);
    scrape.counter("braid_from_control_packets_total", "Packets that the host stack sent.")
        .add({}, all.from_control);
    scrape.gauge("braid_queued_packets", "Packets that wait for a port.").add({}, all.queued);
    const Metric limited = scrape.counter("braid_control_limited_packets_total",
                                          "Packets kept from the host stack by a rate or a queue.");
    for (std::size_t kind = 0; kind < host::kKindCount; ++kind) {
        limited.add({"kind", host::kKindNames[kind]}, all.limited[kind]);
    }
}

void add_worker_metrics(Scrape& scrape, const std::vector<WorkerStatus>& workers) {
    const auto each = [&](const Metric& metric, auto member) {
        for (std::size_t i = 0; i < workers.size(); ++i) {
            metric.add(
                Labels("worker", std::to_string(i)).add("cpu", std::to_string(workers[i].cpu)),
                workers[i].*member);
        }
    };
    each(scrape.counter("braid_worker_busy_seconds_total",
                        "Time spent on packets, neither asleep nor polling empty queues."),
         &WorkerStatus::busy_seconds);
    each(scrape.counter("braid_worker_rx_packets_total", "Packets that the worker received."),
         &WorkerStatus::received);
    each(scrape.counter("braid_worker_tx_packets_total", "Packets that the worker sent."),
         &WorkerStatus::sent);
    each(scrape.gauge("braid_worker_buffers", "Packet buffers in the worker's pool."),
         &WorkerStatus::buffers);
    each(scrape.gauge("braid_worker_buffers_in_use", "Those of its buffers that are taken."),
         &WorkerStatus::buffers_in_use);
}

void add_session_metrics(Scrape& scrape, const api::Json& sessions) {
    const auto each = [&](const Metric& metric, const char* key, const api::Json& wanted) {
        api::DistinctLabels distinct;
        for (const api::Json& row : sessions) {
            metric.add(distinct(Labels("peer", row.at("peer").get<std::string>())
                                    .add("port", row.at("port").dump())),
                       row.at(key) == wanted);
        }
    };
    each(scrape.gauge("braid_session_up", "Whether the PCEP session is up."), "state", "up");
    each(scrape.gauge("braid_session_synchronized", "Whether the PCE has been told every LSP."),
         "synchronized", true);
}

void add_neighbor_metrics(Scrape& scrape, const Views& views) {
    const auto each = [&](const Metric& metric, bool (*test)(tables::Liveness)) {
        for (const auto& [id, neighbor] : views.config.neighbors) {
            metric.add(Labels("neighbor", neighbor.name)
                           .add("port", views.config.interfaces[neighbor.interface].name),
                       views.dataplane.neighbors().mac(id) &&
                           test(views.forwarding.tables().neighbors[id].liveness));
        }
    };
    each(scrape.gauge("braid_neighbor_up", "Whether the neighbor is resolved and alive."),
         [](tables::Liveness liveness) { return liveness != tables::Liveness::down; });
    each(scrape.gauge("braid_neighbor_held", "Whether it is repaired, and waits for revert-after."),
         tables::is_held);
}

void add_probe_metrics(Scrape& scrape, const Views& views) {
    const std::vector<Probes::Health> sessions = views.probes.health();
    const auto each = [&](const Metric& metric, bool of_paths, auto member) {
        api::DistinctLabels distinct;
        for (const Probes::Health& session : sessions) {
            if ((session.path != nullptr) != of_paths) {
                continue;
            }
            Labels labels("neighbor", session.neighbor);
            if (of_paths) {
                labels.add("policy", session.path->policy);
                labels.add("path", std::to_string(session.path->id));
            }
            metric.add(distinct(std::move(labels)), session.*member);
        }
    };
    each(scrape.gauge("braid_bfd_up", "Whether the BFD session with the neighbor is up."), false,
         &Probes::Health::is_up);
    each(scrape.counter("braid_bfd_downs_total", "Times that the BFD session went down."), false,
         &Probes::Health::downs);
    if (views.config.metrics.per_path) {
        each(scrape.gauge("braid_sbfd_up", "Whether the path's S-BFD session is up."), true,
             &Probes::Health::is_up);
        each(scrape.counter("braid_sbfd_downs_total", "Times that the S-BFD session went down."),
             true, &Probes::Health::downs);
    }
}

}  // namespace

api::Stream metrics_stream(const Views& views) {
    views.catch_up();
    Scrape scrape(views.start_time);
    add_port_metrics(scrape, views);
    const std::vector<WorkerStatus> workers = views.dataplane.worker_status();
    add_fate_metrics(scrape, workers);
    add_worker_metrics(scrape, workers);
    add_session_metrics(scrape, views.pcep.sessions());
    add_neighbor_metrics(scrape, views);
    add_probe_metrics(scrape, views);
    add_lsp_metrics(scrape, views.forwarding, views.config.metrics);
    return std::move(scrape).finish();
}

}  // namespace braid::router
