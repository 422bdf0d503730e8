#include "control/pce/show/metrics.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "control/api/metrics.hpp"
#include "control/pce/show/known_lsps.hpp"

namespace braid::pce {
namespace {

// What the series of one LSP need, since it may be gone when the client reads them.
struct LspSample {
    api::Labels labels;
    model::OperationalState state;
    std::vector<std::pair<model::PathId, bool>> paths_up;
};
using LspSamples = std::shared_ptr<const std::vector<LspSample>>;

model::OperationalState plain_state(pcep::Operational state) {
    using model::OperationalState;
    return state == pcep::Operational::active ? OperationalState::active
           : is_up(state)                     ? OperationalState::up
                                              : OperationalState::down;
}

// A PCC's port changes with each connection, so its address alone names it.
void add_session_metrics(api::Scrape& scrape, const api::Json& sessions) {
    const auto each = [&](const api::Metric& metric, std::uint64_t (*value)(const api::Json&)) {
        api::DistinctLabels distinct;
        for (const api::Json& row : sessions) {
            api::Labels labels;
            for (const char* key : {"peer", "role", "headend"}) {
                labels.add(key, row.at(key).is_null() ? "" : row.at(key).get<std::string>());
            }
            metric.add(distinct(std::move(labels)), value(row));
        }
    };
    each(scrape.gauge("braid_pce_session_up", "Whether the PCEP session is up."),
         [](const api::Json& row) -> std::uint64_t { return row.at("state") == "up"; });
    each(scrape.gauge("braid_pce_session_synchronized", "Whether the PCC has told all its LSPs."),
         [](const api::Json& row) -> std::uint64_t { return row.at("synchronized") == true; });
    each(scrape.gauge("braid_pce_session_lsps", "LSPs that the PCC reports."),
         [](const api::Json& row) { return row.at("lsps").get<std::uint64_t>(); });
    const auto up = std::ranges::count_if(
        sessions, [](const api::Json& row) { return row.at("state") == "up"; });
    scrape.gauge("braid_pce_sessions_up", "PCEP sessions that are up.").add({}, up);
}

void add_lsp_totals(api::Scrape& scrape, const Controller& controller,
                    const std::vector<KnownLsp>& all) {
    api::StateTally policies;
    api::StateTally trees;
    for (const KnownLsp& known : all) {
        (std::holds_alternative<model::Tree>(known.lsp()) ? trees : policies)
            .add(plain_state(known.state()));
    }
    for (const auto& [id, tree] : controller.trees().all()) {
        if (tree.lacks_ingress()) {
            trees.add(model::OperationalState::down);
        }
    }
    policies.write(
        scrape.gauge("braid_pce_policies", "Candidate paths, wanted or reported, in each state."));
    trees.write_up_and_down(
        scrape.gauge("braid_pce_trees", "Trees, wanted or reported, in each state."));
}

template <typename Kind>
LspSamples sample_lsps(const std::vector<KnownLsp>& all, std::string_view label) {
    std::vector<LspSample> samples;
    api::DistinctLabels distinct;
    for (const KnownLsp& known : all) {
        if (!std::holds_alternative<Kind>(known.lsp())) {
            continue;
        }
        samples.push_back({distinct(api::Labels("headend", known.headend_name())
                                        .add(label, model::name_of(known.lsp()))),
                           plain_state(known.state())});
        if (const auto* candidate = std::get_if<model::CandidatePath>(&known.lsp())) {
            for (std::size_t i = 0; i < candidate->paths.size(); ++i) {
                samples.back().paths_up.emplace_back(candidate->paths[i].id,
                                                     is_up(known.path_state(i)));
            }
        }
    }
    return std::make_shared<const std::vector<LspSample>>(std::move(samples));
}

void write_up(const api::Metric& metric, const LspSample& lsp) {
    metric.add(lsp.labels, lsp.state != model::OperationalState::down);
}

void write_active(const api::Metric& metric, const LspSample& lsp) {
    metric.add(lsp.labels, lsp.state == model::OperationalState::active);
}

void write_paths_up(const api::Metric& metric, const LspSample& lsp) {
    api::PathLabels paths(lsp.labels);
    for (const auto& [id, up] : lsp.paths_up) {
        metric.add(paths.next(id), up);
    }
}

void add_lsp_metrics(api::Scrape& scrape, const Controller& controller) {
    const std::vector<KnownLsp> all = known_lsps(controller);
    add_lsp_totals(scrape, controller, all);
    const config::Metrics& settings = controller.config().metrics;
    if (!settings.per_policy && !settings.per_path) {
        return;
    }
    const LspSamples policies = sample_lsps<model::CandidatePath>(all, "policy");
    if (settings.per_policy) {
        scrape.add_later(
            scrape.gauge("braid_pce_policy_up", "Whether the candidate path is reported usable."),
            policies, write_up);
        scrape.add_later(
            scrape.gauge("braid_pce_policy_active", "Whether it is reported to carry traffic."),
            policies, write_active);
        scrape.add_later(scrape.gauge("braid_pce_tree_up", "Whether the tree is reported usable."),
                         sample_lsps<model::Tree>(all, "tree"), write_up);
    }
    if (settings.per_path) {
        scrape.add_later(scrape.gauge("braid_pce_path_up", "Whether the path is reported usable."),
                         policies, write_paths_up);
    }
}

void add_link_metrics(api::Scrape& scrape, const Network& network, const Ledger& ledger) {
    constexpr double kBitsInByte = 8;
    const api::Metric up = scrape.gauge("braid_pce_link_up", "Whether paths may use the link.");
    for (const config::Link& link : network.topology().links) {
        up.add({"link", link.name}, link.up);
    }
    const api::Metric capacity = scrape.gauge("braid_pce_link_capacity_bytes_per_second",
                                              "The link's capacity each way, if it has a limit.");
    for (const config::Link& link : network.topology().links) {
        if (link.capacity) {
            capacity.add({"link", link.name}, *link.capacity / kBitsInByte);
        }
    }
    const api::Metric reserved = scrape.gauge("braid_pce_link_reserved_bytes_per_second",
                                              "Bandwidth that is reserved, in one direction.");
    for (Arc arc = 0; arc < network.arc_count(); ++arc) {
        reserved.add(api::Labels("link", network.link(arc).name)
                         .add("from", network.node(network.tail(arc)).name),
                     ledger[arc] / kBitsInByte);
    }
}

}  // namespace

api::Stream metrics_stream(const Server& server, const Controller& controller,
                           const api::StartTime& start_time) {
    api::Scrape scrape(start_time);
    add_session_metrics(scrape, server.sessions());
    add_link_metrics(scrape, controller.planner().network(), controller.planner().ledger());
    add_lsp_metrics(scrape, controller);
    return std::move(scrape).finish();
}

}  // namespace braid::pce
