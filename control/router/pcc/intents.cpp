#include "control/router/pcc/intents.hpp"

#include "control/router/pcc/reports.hpp"

namespace braid::router {
namespace {

using pcep::LspEntry;
using pcep::SetupType;
using MetricType = pcep::MetricObject::Type;

// A tree has metrics of its own (RFC 8306 section 3.6.2, RFC 8233 section 3.1.6).
MetricType metric_type(config::Metric metric, bool of_tree) {
    switch (metric) {
    case config::Metric::igp:
        return of_tree ? MetricType::p2mp_igp : MetricType::igp;
    case config::Metric::te:
        return of_tree ? MetricType::p2mp_te : MetricType::te;
    case config::Metric::hops:
        return of_tree ? MetricType::p2mp_hop_count : MetricType::hop_count;
    case config::Metric::delay:
        break;
    }
    return of_tree ? MetricType::p2mp_delay : MetricType::delay;
}

pcep::Constraints signaled(const config::Constraints& wanted, bool of_tree) {
    pcep::Constraints constraints;
    if (wanted.objective) {
        const pcep::Objective objective{*wanted.objective};
        constraints.objective = {of_tree && objective == pcep::Objective::minimum_cost
                                     ? pcep::Objective::minimum_cost_tree
                                     : objective};
    }
    if (wanted.bandwidth) {
        constraints.bandwidth = {.bytes_per_second = static_cast<float>(*wanted.bandwidth) / 8};
    }
    if (wanted.metric) {
        const MetricType type = metric_type(*wanted.metric, of_tree);
        constraints.metrics.push_back({.type = type});
        if (wanted.max_metric) {
            constraints.metrics.push_back(
                {.type = type, .bound = true, .value = static_cast<float>(*wanted.max_metric)});
        }
    }
    return constraints;
}

// The SRP, with the setup type and the flow, and the LSP object that name a tree.
LspEntry identify_tree(LspId id, const model::Lsp& tree, const Terms& terms) {
    LspEntry entry = removal_report(id, {}, tree, terms);
    entry.lsp->remove = false;
    entry.lsp->administrative = true;
    entry.intended.clear();
    return entry;
}

}  // namespace

void write_intent(LspEntry& entry, const Intent& intent, SetupType type, const Terms& terms) {
    entry.constraints = signaled(intent.control.constraints, type == SetupType::bier_te);
    if (!intent.egresses.empty()) {
        entry.p2mp_end_points = {{.source = terms.router_id, .leaves = intent.egresses}};
    }
}

LspEntry computation_request(std::uint32_t request_id, LspId id, const Record& record,
                             const model::Lsp& lsp, const Terms& terms) {
    LspEntry request;
    pcep::RpObject rp{.request_id = request_id, .setup_type = record.setup_type};
    if (const auto* candidate = std::get_if<model::CandidatePath>(&lsp)) {
        request = path_request(id, *candidate, terms);
        rp.flags = candidate->bidirectional ? pcep::RpObject::kBidirectional : 0;
    } else {
        request = identify_tree(id, lsp, terms);
        rp.flags = pcep::RpObject::kP2mp;
        if (!terms.pce.stateful) {
            request.lsp.reset();
        }
    }
    request.rp = rp;
    write_intent(request, *record.intent, record.setup_type, terms);
    return request;
}

LspEntry membership_report(LspId id, const model::Lsp& join, pcep::AssistantOperation operation,
                           const Terms& terms) {
    const bool leaves = operation == pcep::AssistantOperation::leave;
    LspEntry report = identify_tree(id, join, terms);
    report.srp->operation = operation;
    report.lsp->remove = leaves;
    report.lsp->operational = leaves ? pcep::Operational::down : pcep::Operational::up;
    report.intended.emplace_back();
    return report;
}

}  // namespace braid::router
