#include "control/pce/sessions/route_paths.hpp"

#include <algorithm>

#include "control/pce/compute/labels.hpp"
#include "control/pce/compute/sids.hpp"
#include "control/pcep/convert/tree.hpp"

namespace braid::pce {
namespace {

using model::Path;

// Far from the IDs that forward paths count through.
constexpr model::PathId kFirstPairedId = 0x40000000;

// RFC 3209 section 4.3.3: the far end of each link or, where that has no address, its node.
Path with_hops(Path path, const Network& network, const Route& route, model::Family family) {
    const bool needs_labels = !network.node(network.tail(route.arcs.front())).rsvp;
    pcep::Route hops;
    for (std::size_t i = 0; i < route.arcs.size(); ++i) {
        const Arc arc = route.arcs[i];
        const auto& ends = network.link(arc).addresses;
        const model::IpAddress address = ends && (*ends)[0].family() == family
                                             ? (*ends)[side_of(opposite(arc))]
                                             : address_of(network.node(network.head(arc)), family);
        hops.emplace_back(pcep::HopSubobject{
            .prefix = {address, static_cast<std::uint8_t>(address.bit_count())}});
        if (needs_labels) {
            hops.emplace_back(pcep::LabelSubobject{.label = path.labels[i]});
        }
    }
    path.signaled_route = pcep::encode_route(hops);
    if (!needs_labels) {
        path.labels.clear();
    }
    return path;
}

// RFC 9603 section 4.3.1 recommends that each SID come with its behavior.
Path with_behaviors(Path path, const Network& network) {
    using Behavior = pcep::SidBehavior;
    pcep::Route segments;
    for (const model::IpAddress& sid : path.sids) {
        const Behavior transit = arc_of_sid(network, sid) ? Behavior::end_x : Behavior::end;
        segments.emplace_back(pcep::Srv6Subobject{
            .behavior = &sid == &path.sids.back() ? Behavior::end_dt46 : transit, .sid = sid});
    }
    path.signaled_route = pcep::encode_route(segments);
    return path;
}

std::vector<Path> paths_of(const model::CandidatePath& candidate, const Network& network,
                           const std::vector<Route>& routes) {
    std::vector<Path> paths;
    paths.reserve(routes.size());
    for (const Route& route : routes) {
        if (candidate.setup == model::Setup::rsvp_te) {
            paths.push_back(with_hops(route.path, network, route, candidate.endpoint.family()));
        } else {
            paths.push_back(route.path.sids.empty() ? route.path
                                                    : with_behaviors(route.path, network));
        }
    }
    return paths;
}

// The headend sends no traffic on it, so weights and backups are the far end's business.
Path as_reverse(Path path) {
    path.weight = 1;
    path.pure_backup = false;
    path.backups.reset();
    return path;
}

std::optional<Arc> cheapest_arc(const Network& network, NodeIndex from, NodeIndex to) {
    std::optional<Arc> best;
    for (const Arc arc : network.arcs_from(from)) {
        if (network.head(arc) == to &&
            (!best || network.link(arc).metric < network.link(*best).metric)) {
            best = arc;
        }
    }
    return best;
}

// A route may name its headend, and both ends of a link.
std::optional<std::vector<Arc>> follow_hops(const Network& network, const AddressBook& addresses,
                                            NodeIndex at, const pcep::Route& hops) {
    std::vector<Arc> arcs;
    for (const pcep::Subobject& subobject : hops) {
        const auto* hop = std::get_if<pcep::HopSubobject>(&subobject);
        if (hop == nullptr) {
            continue;
        }
        const auto next = addresses.node(hop->prefix.address);
        if (next == at) {
            continue;
        }
        auto arc = addresses.arc_to(hop->prefix.address);
        if (next && !(arc && network.tail(*arc) == at)) {
            arc = cheapest_arc(network, at, *next);
        }
        if (!arc) {
            return std::nullopt;
        }
        arcs.push_back(*arc);
        at = *next;
    }
    return arcs;
}

}  // namespace

Limits limits_of(const pcep::Capabilities& pcc, const pcep::Multipath& multipath,
                 const config::Node* node, model::Setup setup) {
    Limits limits = Limits::of(setup);
    limits.paths = multipath ? std::min(multipath->path_limit(), limits.paths) : 1;
    limits.labels = std::min(limits.labels, pcc.max_depth(pcep::setup_type_of(setup)));
    limits.weights = !multipath || multipath->weight;
    limits.backups = multipath && multipath->backup;
    if (node != nullptr) {
        limits.hold_to(*node);
    }
    return limits;
}

void limit_tree(TreeTask& task, const pcep::BierCapability& form,
                const config::BierDomain& domain) {
    if (form.is_number_form()) {
        task.max_bits = pcep::subobject_capacity(form);
    } else if (form.bitstring_length() == domain.bitstring_length) {
        task.max_sets = pcep::subobject_capacity(form);
    }
}

void set_paths(model::CandidatePath& candidate, const Network& network,
               const std::vector<Route>& routes) {
    candidate.paths = paths_of(candidate, network, routes);
    candidate.reverse_paths.clear();
}

void set_reverse_paths(model::CandidatePath& candidate, const Network& network,
                       const std::vector<Route>& routes) {
    candidate.reverse_paths = paths_of(candidate, network, routes);
    std::ranges::transform(candidate.reverse_paths, candidate.reverse_paths.begin(), as_reverse);
}

void pair_reverse_paths(model::CandidatePath& candidate, std::vector<Path> way_back) {
    std::vector<Path>& paths = candidate.paths;
    if (paths.empty() || way_back.empty()) {
        return;
    }
    for (std::size_t i = 0; i < way_back.size(); ++i) {
        way_back[i] = as_reverse(std::move(way_back[i]));
        way_back[i].id = kFirstPairedId + i;
        way_back[i].opposites.clear();
    }
    for (std::size_t i = 0; i < std::max(paths.size(), way_back.size()); ++i) {
        Path& out = paths[i % paths.size()];
        Path& back = way_back[i % way_back.size()];
        out.opposites.push_back({back.id});
        back.opposites.push_back({out.id});
    }
    candidate.reverse_paths = std::move(way_back);
}

std::optional<std::vector<Arc>> trace(const Network& network, const AddressBook& addresses,
                                      NodeIndex from, const Path& path, model::Setup setup) {
    auto arcs = path.labels.empty() ? std::nullopt : follow_labels(network, from, path.labels);
    if (setup == model::Setup::srv6) {
        arcs = follow_sids(network, from, path.sids);
    } else if (!arcs && setup == model::Setup::rsvp_te) {
        arcs = follow_hops(network, addresses, from, pcep::decode_route(path.signaled_route));
    }
    return arcs && !arcs->empty() ? arcs : std::nullopt;
}

std::vector<Route> trace(const Network& network, const AddressBook& addresses, NodeIndex from,
                         const model::CandidatePath& candidate, std::uint64_t bandwidth) {
    std::uint64_t weights = 0;
    for (const Path& path : candidate.paths) {
        weights += path.primary_weight();
    }
    std::vector<Route> routes;
    for (const Path& path : candidate.paths) {
        if (auto arcs = trace(network, addresses, from, path, candidate.setup)) {
            const __uint128_t share = __uint128_t{bandwidth} * path.primary_weight();
            routes.push_back({path, std::move(*arcs),
                              weights == 0 ? 0 : static_cast<std::uint64_t>(share / weights)});
            routes.back().path.signaled_route = {};
        }
    }
    return routes;
}

void confine(config::PathDemand& demand, const Network& network, const std::vector<Route>& routes) {
    const std::vector<LinkIndex> kept = links_of({.forward = routes});
    for (LinkIndex link = 0; link < network.topology().links.size(); ++link) {
        if (!std::ranges::binary_search(kept, link)) {
            demand.filter.excluded_links.push_back(link);
        }
    }
}

}  // namespace braid::pce
