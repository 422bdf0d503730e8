#include "control/router/show/reasons.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace braid::router {
namespace {

using model::OperationalState;
using tables::Liveness;

const char* why_held(Liveness liveness) {
    return liveness == Liveness::held     ? "it has yet to answer"
           : liveness == Liveness::damped ? "it keeps failing"
                                          : "it is repaired, and waits for `revert-after`";
}

std::string why_not_constituent(const Constituent& constituent, std::uint32_t color) {
    if (constituent.liveness == Liveness::up) {
        return "";
    }
    const Candidates& candidates = constituent.policy->candidates();
    return fmt::format("the policy of color {} {}", color,
                       candidates.empty()                       ? "does not exist"
                       : constituent.liveness != Liveness::down ? "is held"
                       : candidates.begin()->traits().is_composite
                           ? "is a composite, and has no other candidate path that is up"
                           : "is down");
}

}  // namespace

// The first few of a thing's causes, each once.
class Reasons::Causes {
public:
    void add(std::string cause) {
        if (!cause.empty() && !is_full() && std::ranges::count(causes_, cause) == 0) {
            causes_.push_back(causes_.size() < kMostNamed ? std::move(cause) : "and more");
        }
    }
    bool is_full() const { return causes_.size() > kMostNamed; }
    std::string to_string() const { return fmt::to_string(fmt::join(causes_, "; ")); }

private:
    static constexpr std::size_t kMostNamed = 4;

    std::vector<std::string> causes_;
};

std::string_view state_name(Liveness liveness) {
    return liveness == Liveness::down     ? "down"
           : liveness == Liveness::damped ? "damped"
           : liveness == Liveness::up     ? "up"
                                          : "held";
}

std::string Reasons::of_port(tables::PortId port) const {
    if (views_.dataplane.is_up(port)) {
        return "";
    }
    const auto [is_enabled, is_new] = is_enabled_.try_emplace(port);
    if (is_new) {
        is_enabled->second = views_.dataplane.port_status(port).enabled;
    }
    return fmt::format("port {:?} {}", views_.config.ports[port].name,
                       is_enabled->second ? "has no link" : "is disabled");
}

std::string Reasons::of_neighbor(tables::NeighborId id, Liveness liveness) const {
    const auto found = views_.config.neighbors.find(id);
    if (liveness == Liveness::up || found == views_.config.neighbors.end()) {
        return "";
    }
    if (liveness != Liveness::down) {
        return why_held(liveness);
    }
    const config::Neighbor& neighbor = found->second;
    if (std::string port = of_port(views_.config.interfaces[neighbor.interface].port);
        !port.empty()) {
        return port;
    }
    if (neighbor.address && !views_.dataplane.neighbors().mac(id)) {
        return fmt::format("{} does not answer {}", neighbor.address->to_string(),
                           neighbor.address->is_ipv4() ? "ARP" : "neighbor discovery");
    }
    // Without BFD only its port can have been at fault, and that has just returned.
    return neighbor.bfd ? "its BFD session is down" : "its port was down";
}

std::string Reasons::of_hop(tables::NeighborId hop, Liveness own, Liveness probed) const {
    if (probed >= own) {
        return fmt::format("neighbor {:?} is {}: {}", views_.neighbor_name(hop), state_name(own),
                           of_neighbor(hop, own));
    }
    return fmt::format(
        "S-BFD via {:?} is {}: {}", views_.neighbor_name(hop), state_name(probed),
        probed == Liveness::down ? "the endpoint does not answer" : why_held(probed));
}

std::string Reasons::of_hop(tables::NeighborId hop) const {
    return of_hop(hop, views_.forwarding.next_hops().liveness(hop), Liveness::up);
}

void Reasons::add_next_hops(const Candidate::PathState& path, Causes& causes) const {
    const NextHops& next_hops = views_.forwarding.next_hops();
    if (next_hops.best_liveness(path.next_hops()) == Liveness::up) {
        return;
    }
    for (std::size_t i = 0; i < path.via->size() && !causes.is_full(); ++i) {
        const tables::NeighborId hop = (*path.via)[i];
        causes.add(of_hop(hop, next_hops.liveness(hop), next_hops.liveness(path.next_hops()[i])));
    }
}

// Of a path that has no next hop.
std::string Reasons::of_segments(const model::Path& path) const {
    if (path.neighbor) {
        return fmt::format("no neighbor has the address {}", path.neighbor->to_string());
    }
    if (!path.sids.empty()) {
        const auto is_own = [this](const model::IpAddress& sid) {
            return std::ranges::count(views_.config.srv6.sids, sid, &config::LocalSid::sid) > 0;
        };
        const auto sid = std::ranges::find_if_not(path.sids, is_own);
        return sid == path.sids.end()
                   ? "its SIDs end at this router"
                   : fmt::format("no neighbor or route leads to SID {}", sid->to_string());
    }
    for (const model::Label label : path.labels) {
        if (views_.forwarding.next_hops().switching_of(label) == nullptr) {
            return fmt::format("label {} is not in the label table", label);
        }
    }
    return path.labels.empty() ? "it has no segments" : "its labels end at this router";
}

void Reasons::add_causes(const Candidate& candidate, const model::CandidatePath& model,
                         std::size_t position, Causes& causes) const {
    const Candidate::PathState& state = candidate.paths()[position];
    const model::Path& path = model.paths[position];
    if (!state.is_usable) {
        causes.add(path.weight == 0 ? "its weight is 0" : "it has no segments");
    } else if (candidate.traits().is_reverse) {
        return;
    } else if (state.constituent != nullptr) {
        causes.add(why_not_constituent(*state.constituent, path.color.value_or(0)));
    } else if (state.via->empty()) {
        causes.add(of_segments(path));
    } else {
        add_next_hops(state, causes);
    }
}

std::string Reasons::of_path(const Candidate& candidate, const model::CandidatePath& model,
                             std::size_t position) const {
    Causes causes;
    add_causes(candidate, model, position, causes);
    return causes.to_string();
}

std::string Reasons::of_candidate(const Candidate& candidate,
                                  const model::CandidatePath& model) const {
    if (candidate.state() != OperationalState::down) {
        const Candidate* active =
            candidate.policy() != nullptr ? candidate.policy()->active() : nullptr;
        if (active == nullptr || active == &candidate) {
            return "";
        }
        return fmt::format("{:?} {}", active->model().name,
                           BestFirst{}(*active, candidate)
                               ? "is preferred"
                               : "keeps the traffic while this one is held");
    }
    if (model.paths.empty()) {
        return "it has no paths";
    }
    if (std::ranges::all_of(model.paths, [](const model::Path& path) {
            return path.pure_backup || path.weight == 0;
        })) {
        return "no primary path has a weight";
    }
    Causes causes;
    for (std::size_t i = 0; i < model.paths.size() && !causes.is_full(); ++i) {
        add_causes(candidate, model, i, causes);
    }
    const std::string text = causes.to_string();
    return text.empty() ? "no path was up" : "no path is up: " + text;
}

std::string Reasons::of_adjacency(const config::Adjacency& adjacency) const {
    Causes causes;
    if (const auto* connected = std::get_if<config::Adjacency::Connected>(&adjacency.kind)) {
        causes.add(of_hop(connected->neighbor));
    } else if (const auto* ecmp = std::get_if<config::Adjacency::Ecmp>(&adjacency.kind)) {
        for (const config::NeighborIndex neighbor : ecmp->neighbors) {
            causes.add(of_hop(neighbor));
        }
    } else {
        causes.add(fmt::format("the tunnel of bit {} is down", adjacency.bit));
    }
    if (adjacency.backup) {
        causes.add(fmt::format("the backup of bit {} is down too", adjacency.bit));
    }
    return causes.to_string();
}

std::string Reasons::of_tree(const TreeTable::Entry& entry) const {
    if (entry.is_up) {
        return "";
    }
    if (entry.tree.bits.empty()) {
        return "it has no bits";
    }
    Causes causes;
    for (const config::SubDomain& domain : views_.config.bier) {
        for (const config::Adjacency& adjacency : domain.adjacencies) {
            if (domain.id == entry.tree.sub_domain && !causes.is_full() &&
                std::ranges::count(entry.tree.bits, adjacency.bit) > 0) {
                causes.add(of_adjacency(adjacency));
            }
        }
    }
    const std::string text = causes.to_string();
    return text.empty() ? "none of its bits is an adjacency of this router"
                        : "no adjacency is up: " + text;
}

}  // namespace braid::router
