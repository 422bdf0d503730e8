#include <algorithm>

#include <spdlog/spdlog.h>

#include "control/pce/sessions/demands.hpp"
#include "control/pce/sessions/path_request.hpp"
#include "control/pce/sessions/route_paths.hpp"
#include "control/pcep/convert/fit.hpp"
#include "control/pcep/convert/group.hpp"
#include "control/pcep/convert/tree.hpp"

namespace braid::pce {
namespace {

using pcep::LspEntry;
using pcep::RpObject;

// The priority is left at 0, which says that it played no part (RFC 5440 section 7.4.1).
LspEntry reply_for(const PathRequest& request) {
    const LspEntry& asked = request.entry;
    constexpr std::uint32_t kEchoed =
        RpObject::kReoptimization | RpObject::kBidirectional | RpObject::kP2mp;
    LspEntry reply{.rp = RpObject{asked.rp->flags & kEchoed, request.id()}};
    if (asked.setup_type() || request.setup != pcep::SetupType::rsvp_te) {
        reply.rp->setup_type = request.setup;
    }
    // draft-chen-pce-bier-te-path-06 section 5.5.
    if (request.setup == pcep::SetupType::bier_te) {
        reply.srp = asked.srp.value_or(pcep::SrpObject{});
        reply.srp->setup_type = request.setup;
    }
    if (asked.lsp) {
        reply.lsp = pcep::LspObject{.plsp_id = asked.lsp->plsp_id, .name = asked.lsp->name};
    }
    return reply;
}

// The cheapest first. Each of these writers throws NoPath.
void write_ingresses(LspEntry& reply, const PathRequest& request, const Network& network) {
    if (request.ingress) {
        reply.ingresses.push_back({network.node(*request.ingress).router_id, 0});
    }
    for (const Placement& way : request.results) {
        if (way.is_placed()) {
            const std::vector<Arc>& arcs = way.forward.front().arcs;
            const std::uint64_t cost =
                std::min<std::uint64_t>(network.cost(arcs, config::Metric::igp), UINT32_MAX);
            reply.ingresses.push_back({network.node(network.head(arcs.back())).router_id,
                                       static_cast<std::uint32_t>(cost)});
        }
    }
    if (reply.ingresses.empty()) {
        throw NoPath("the source reaches no border node");
    }
    constexpr std::size_t kMostOffers = 256;
    std::ranges::stable_sort(reply.ingresses, {}, &pcep::IngressObject::cost);
    reply.ingresses.resize(std::min(reply.ingresses.size(), kMostOffers));
}

template <typename Task, typename Result>
void write_attributes(LspEntry& reply, const PathRequest& request, const Network& network,
                      const Result& result) {
    const pcep::Constraints& wanted = request.entry.constraints;
    reply.constraints.bandwidth = wanted.bandwidth;
    if ((request.entry.rp->flags & RpObject::kSupplyObjective) != 0) {
        reply.rp->flags |= RpObject::kSupplyObjective;
        reply.constraints.objective = {objective_of(std::get<Task>(request.goals[0]).demand)};
    }
    for (const pcep::MetricObject& metric : wanted.metrics) {
        if (metric.computed && is_known(metric)) {
            reply.constraints.metrics.push_back(
                {.type = metric.type,
                 .computed = true,
                 .value = static_cast<float>(measure(network, result, metric.type))});
        }
    }
}

void write_tree(LspEntry& reply, const PathRequest& request, const pcep::Capabilities& pcc,
                const Network& network) {
    const Placement& placement = request.results[0];
    auto route = pcep::tree_route(
        {.sub_domain = network.topology().bier.sub_domain, .bits = placement.bits}, *pcc.bier);
    if (!route) {
        throw NoPath("the bits don't fit one subobject of 252 bytes in the PCC's form");
    }
    reply.intended = {{.route = std::move(*route)}};
    write_attributes<TreeTask>(reply, request, network, placement.tree);
}

void write_paths(LspEntry& reply, const PathRequest& request, const pcep::Capabilities& pcc,
                 const Network& network) {
    const Placement& placement = request.results[0];
    const std::vector<Route>& out = request.runs_backward ? placement.reverse : placement.forward;
    model::CandidatePath candidate = request.candidate;
    set_paths(candidate, network, out);
    // The reverse LSP of a pair is itself the way back.
    if (!candidate.is_reverse()) {
        set_reverse_paths(candidate, network,
                          request.runs_backward ? placement.forward : placement.reverse);
    }
    std::vector<model::OperationalState> no_states;
    pcep::fit_paths(candidate, no_states, request.dialect, model::kMaxPaths);
    pcep::write_membership(reply, candidate, pcc);
    pcep::write_paths(reply, candidate, {}, request.dialect);
    write_attributes<PathTask>(reply, request, network, out);
}

}  // namespace

pcep::Message reply_to(const PathRequest& request, const pcep::Capabilities& pcc,
                       const Network& network) {
    LspEntry reply = reply_for(request);
    try {
        if (!request.failure.empty()) {
            throw NoPath(request.failure, request.failure_flags);
        }
        if (request.seeks_ingress()) {
            write_ingresses(reply, request, network);
        } else if (request.setup == pcep::SetupType::bier_te) {
            write_tree(reply, request, pcc, network);
        } else {
            write_paths(reply, request, pcc, network);
        }
    } catch (const NoPath& no_path) {
        spdlog::info("no path for request {}: {}", request.id(), no_path.what());
        reply.no_path = {.reasons =
                             no_path.flags() != 0 ? std::optional(no_path.flags()) : std::nullopt};
    }
    return pcep::to_message(pcep::MessageType::reply, std::move(reply));
}

}  // namespace braid::pce
