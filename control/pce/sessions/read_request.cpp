#include <algorithm>

#include <fmt/core.h>

#include "control/pce/compute/sources.hpp"
#include "control/pce/sessions/demands.hpp"
#include "control/pce/sessions/path_request.hpp"
#include "control/pce/sessions/route_paths.hpp"
#include "control/pcep/convert/group.hpp"
#include "control/pcep/convert/policy.hpp"
#include "control/pcep/convert/tree.hpp"

namespace braid::pce {
namespace {

using pcep::Error;
using pcep::Fault;
using pcep::LspEntry;
using pcep::RpObject;
using pcep::SetupType;

// RFC 8408 section 4: without the TLV it is RSVP-TE, unless the PCC doesn't even speak that.
SetupType setup_type_of(const LspEntry& entry, const pcep::Capabilities& pcc) {
    const bool only_sr = !pcc.speaks(SetupType::rsvp_te) && pcc.speaks(SetupType::sr_mpls);
    const SetupType type =
        entry.setup_type().value_or(only_sr ? SetupType::sr_mpls : SetupType::rsvp_te);
    if (!pcep::path_setup_of(type) && type != SetupType::bier_te) {
        throw Error(Fault::unsupported_setup_type, "a request of an unknown path setup type");
    }
    if (type == SetupType::srv6 && !pcc.speaks(type)) {
        throw Error(Fault::srv6_without_capability,
                    "a request of a PCC that did not advertise SRv6");
    }
    if (entry.srp && entry.srp->setup_type.value_or(type) != type) {
        throw Error(Fault::mismatched_setup_type,
                    "the RP and the SRP name different path setup types");
    }
    return type;
}

class RequestReader {
public:
    RequestReader(PathRequest& request, const Requester& pcc, const Network& network,
                  const AddressBook& addresses)
        : request_(request),
          entry_(request.entry),
          pcc_(pcc),
          network_(network),
          demands_(network, addresses) {}

    void read() {
        if (entry_.rp->request_id == 0) {
            throw Error(Fault::unknown_request, "request ID 0 is invalid");
        }
        if ((entry_.rp->flags & RpObject::kFragmented) != 0) {
            throw Error(Fault::fragmented_request, "a request must fit one message");
        }
        request_.setup = setup_type_of(entry_, pcc_.capabilities);
        pcep::check_association_types(entry_);
        if (request_.seeks_ingress()) {
            return read_search();
        }
        if (entry_.srp && entry_.srp->operation != pcep::AssistantOperation::none) {
            throw Error(Fault::malformed_object, "a join or a leave in a request");
        }
        if (!entry_.end_points && entry_.p2mp_end_points.empty()) {
            throw Error(Fault::missing_end_points, "no END-POINTS object");
        }
        check_constraints();
        if (request_.setup == SetupType::bier_te) {
            read_tree();
        } else {
            read_path();
        }
    }

private:
    void check_constraints() const {
        const pcep::Constraints& wanted = entry_.constraints;
        if (entry_.objective_binds &&
            !is_known(wanted.objective->objective, request_.setup == SetupType::bier_te)) {
            throw Error(Fault::unsupported_parameter, "an objective function that this PCE lacks");
        }
        const std::size_t msd = pcc_.capabilities.max_depth(request_.setup);
        for (const pcep::MetricObject& metric : wanted.metrics) {
            if (entry_.metrics_bind && !is_known(metric)) {
                throw Error(Fault::unsupported_parameter,
                            fmt::format("metric type {}", static_cast<unsigned>(metric.type)));
            }
            // RFC 8664 section 4.5.
            if (metric.type == pcep::MetricObject::Type::sid_depth && metric.bound &&
                msd != SIZE_MAX && metric.value > static_cast<float>(msd)) {
                throw Error(Fault::msd_exceeded, "an MSD above the session's");
            }
        }
        if ((entry_.rp->flags & RpObject::kReoptimization) != 0 && entry_.actual.empty() &&
            bandwidth_of(wanted) > 0) {
            throw Error(Fault::missing_rro, "a reoptimization with bandwidth, and no RRO");
        }
    }

    // A PCC with no address of the destination's family leaves its own unspecified.
    NodeIndex source(const model::IpAddress& address) const {
        return address.is_unspecified() && pcc_.node ? *pcc_.node : demands_.source(address);
    }

    // draft-chen-pce-bier-te-path-06 section 3.2.2.
    void read_search() {
        if (request_.setup != SetupType::bier_te) {
            throw Error(Fault::mismatched_setup_type, "a request for an ingress is for BIER-TE");
        }
        const auto& flow = entry_.srp->flow;
        if (!flow) {
            throw Error(Fault::malformed_flow, "a request for an ingress with no multicast flow");
        }
        const auto node = flow->source ? node_of_source(network_.topology(), flow->source->address)
                                       : std::nullopt;
        if (!node) {
            throw NoPath("no node has the source among its `prefixes`",
                         pcep::NoPathObject::kUnknownSource);
        }
        for (NodeIndex border = 0; border < network_.node_count(); ++border) {
            if (network_.node(border).border && border != *node) {
                request_.goals.emplace_back(
                    PathTask{.demand = {.from = *node, .to = border},
                             .limits = {.labels = SIZE_MAX, .hop_by_hop = true}});
            }
        }
        if (request_.goals.empty() || network_.node(*node).border) {
            request_.ingress = node;
        }
    }

    void read_tree() {
        if (!pcc_.capabilities.speaks_known_bier_form()) {
            throw Error(Fault::unsupported_setup_type,
                        "a request for a tree from a PCC with no usable BIER-TE form");
        }
        std::vector<pcep::P2mpEndPointsObject> leaves = entry_.p2mp_end_points;
        if (const auto& ends = entry_.end_points; leaves.empty()) {
            leaves.push_back({.source = ends->source, .leaves = {ends->destination}});
        }
        TreeTask task{demands_.tree(source(leaves.front().source), leaves, entry_.constraints)};
        limit_tree(task, *pcc_.capabilities.bier, network_.topology().bier);
        request_.goals.emplace_back(std::move(task));
    }

    void read_path() {
        if (!entry_.end_points) {
            throw Error(Fault::unsupported_object_type,
                        "only a BIER-TE path can have several leaves");
        }
        const config::Node* node = pcc_.node ? &network_.node(*pcc_.node) : nullptr;
        request_.dialect = {entry_.lsp && entry_.lsp->multipath ? entry_.lsp->multipath
                                                                : pcc_.capabilities.multipath,
                            node != nullptr && node->multipath_draft == 3};
        model::CandidatePath& candidate = request_.candidate;
        candidate.setup = pcep::path_setup_of(request_.setup).value();
        candidate.endpoint = entry_.end_points->destination;
        candidate.tunnel = {.sender = entry_.end_points->source};
        if (entry_.lsp && entry_.lsp->identifiers) {
            candidate.tunnel->tunnel_id = entry_.lsp->identifiers->tunnel_id;
        }
        pcep::read_membership(entry_, true, candidate);
        if (const auto refusal = model::validate(candidate)) {
            throw Error(*refusal);
        }

        const NodeIndex from = source(entry_.end_points->source);
        Limits limits =
            limits_of(pcc_.capabilities, request_.dialect.multipath, node, candidate.setup);
        limits.hold_to_msd(network_.node(from));
        PathTask task = fitted(
            demands_.path(from, demands_.destination(candidate.endpoint), entry_.constraints),
            limits);
        // Outside a group, RFC 5440's B flag asks for the same links both ways.
        const bool has_b_flag = (entry_.rp->flags & RpObject::kBidirectional) != 0;
        if (candidate.bidirectional ? candidate.bidirectional->co_routed : has_b_flag) {
            task.demand.directions = config::Directions::co_routed;
        } else if (has_b_flag) {
            task.demand.directions = config::Directions::independent;
        }
        task.far_limits.hold_to_msd(network_.node(task.demand.to));
        request_.goals.emplace_back(std::move(task));
    }

    PathRequest& request_;
    const LspEntry& entry_;
    const Requester& pcc_;
    const Network& network_;
    const DemandReader demands_;
};

}  // namespace

PathRequest read_request(LspEntry entry, const Requester& pcc, const Network& network,
                         const AddressBook& addresses) {
    entry.check();
    PathRequest request{std::move(entry)};
    try {
        RequestReader(request, pcc, network, addresses).read();
    } catch (const NoPath& no_path) {
        request.failure = no_path.what();
        request.failure_flags = no_path.flags();
    }
    return request;
}

}  // namespace braid::pce
