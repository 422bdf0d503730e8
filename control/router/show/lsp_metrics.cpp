#include "control/router/show/lsp_metrics.hpp"

#include "control/router/show/path_loads.hpp"

namespace braid::router {
namespace {

using api::Labels;
using api::Metric;
using api::Scrape;
using model::OperationalState;
using SharedIds = std::shared_ptr<const std::vector<LspId>>;

void add_lsp_totals(Scrape& scrape, const Forwarding& forwarding) {
    api::StateTally policies;
    api::StateTally paths;
    for (const Candidate* candidate : forwarding.policies().candidates()) {
        if (!candidate->traits().is_reverse) {
            policies.add(candidate->state());
            for (const Candidate::PathState& path : candidate->paths()) {
                paths.add(path.state);
            }
        }
    }
    api::StateTally trees;
    for (const auto& [id, entry] : forwarding.trees().trees()) {
        trees.add(entry.is_up ? OperationalState::up : OperationalState::down);
    }
    policies.write(scrape.gauge("braid_policies", "Candidate paths in each state."));
    paths.write(scrape.gauge("braid_paths", "Paths in each state."));
    trees.write_up_and_down(scrape.gauge("braid_trees", "Trees that start here, in each state."));
}

void add_policy_metrics(Scrape& scrape, const Forwarding& forwarding, const SharedIds& ids) {
    const auto each = [&](const Metric& begun, bool (*test)(OperationalState)) {
        scrape.add_later(begun, ids, [&forwarding, test](const Metric& metric, LspId id) {
            if (const Candidate* candidate = forwarding.policies().find(id)) {
                const model::CandidatePath model = candidate->model();
                metric.add(Labels("policy", model.name)
                               .add("color", model.color ? std::to_string(*model.color) : "")
                               .add("endpoint", model.endpoint.to_string()),
                           test(candidate->state()));
            }
        });
    };
    each(scrape.gauge("braid_policy_up", "Whether the candidate path is usable."),
         [](OperationalState state) { return state != OperationalState::down; });
    each(scrape.gauge("braid_policy_active", "Whether it is the one that its policy uses."),
         [](OperationalState state) { return state == OperationalState::active; });
}

// Calls write(labels, position) for each path.
template <typename Write>
void label_paths(const model::CandidatePath& model, const Write& write) {
    api::PathLabels labels(Labels("policy", model.name));
    for (std::size_t i = 0; i < model.paths.size(); ++i) {
        write(labels.next(model.paths[i].id), i);
    }
}

void add_path_metrics(Scrape& scrape, const Forwarding& forwarding, const SharedIds& ids) {
    using Path = Candidate::PathState;
    const auto each = [&](const Metric& begun,
                          const std::function<std::uint64_t(const Path&)>& value) {
        scrape.add_later(begun, ids, [&forwarding, value](const Metric& metric, LspId id) {
            if (const Candidate* candidate = forwarding.policies().find(id)) {
                label_paths(candidate->model(), [&](const Labels& labels, std::size_t i) {
                    metric.add(labels, value(candidate->paths()[i]));
                });
            }
        });
    };
    const tables::TrafficCounters& counters = forwarding.tables().counters;
    each(scrape.gauge("braid_path_up", "Whether the path is usable."),
         [](const Path& path) { return path.state != OperationalState::down; });
    each(scrape.counter("braid_path_packets_total", "Packets sent along the path."),
         [&counters](const Path& path) { return counters.read(path.counter).packets; });
    each(scrape.counter("braid_path_bytes_total", "Bytes of the frames sent along the path."),
         [&counters](const Path& path) { return counters.read(path.counter).bytes; });
    scrape.add_later(
        scrape.gauge("braid_path_wanted_share_ratio",
                     "The part of its policy's flows that belongs on the path at present."),
        ids, [&forwarding](const Metric& metric, LspId id) {
            if (const Candidate* candidate = forwarding.policies().find(id)) {
                const model::CandidatePath model = candidate->model();
                const std::vector<double> shares = wanted_shares(*candidate, model.paths);
                label_paths(model, [&](const Labels& labels, std::size_t i) {
                    metric.add(labels, shares[i]);
                });
            }
        });
}

void add_tree_metrics(Scrape& scrape, const Forwarding& forwarding) {
    using Tree = TreeTable::Entry;
    const auto ids = std::make_shared<const std::vector<LspId>>(tree_ids(forwarding));
    const std::map<LspId, Tree>& trees = forwarding.trees().trees();
    const auto each = [&](const Metric& begun,
                          const std::function<std::uint64_t(const Tree&)>& value) {
        scrape.add_later(begun, ids, [&trees, value](const Metric& metric, LspId id) {
            if (const auto found = trees.find(id); found != trees.end()) {
                const model::Tree& tree = found->second.tree;
                const model::MulticastFlow& flow = tree.flow;
                metric.add(Labels("tree", tree.name)
                               .add("source", flow.source ? flow.source->to_string() : "*")
                               .add("group", flow.group.to_string()),
                           value(found->second));
            }
        });
    };
    const tables::TrafficCounters& counters = forwarding.tables().counters;
    each(scrape.gauge("braid_tree_up", "Whether one of the tree's adjacencies here is alive."),
         [](const Tree& tree) { return tree.is_up; });
    each(scrape.counter("braid_tree_packets_total", "IP packets that entered the tree."),
         [&counters](const Tree& tree) { return counters.read(tree.counter).packets; });
    each(scrape.counter("braid_tree_bytes_total", "Bytes of the IP packets that entered the tree."),
         [&counters](const Tree& tree) { return counters.read(tree.counter).bytes; });
}

}  // namespace

void add_lsp_metrics(Scrape& scrape, const Forwarding& forwarding,
                     const config::Metrics& settings) {
    add_lsp_totals(scrape, forwarding);
    const auto ids = std::make_shared<const std::vector<LspId>>(forward_candidate_ids(forwarding));
    if (settings.per_policy) {
        add_policy_metrics(scrape, forwarding, ids);
        add_tree_metrics(scrape, forwarding);
    }
    if (settings.per_path) {
        add_path_metrics(scrape, forwarding, ids);
    }
}

}  // namespace braid::router
