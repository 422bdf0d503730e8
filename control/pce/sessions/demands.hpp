#pragma once

#include <span>
#include <stdexcept>

#include "control/pce/compute/task.hpp"
#include "control/pce/sessions/address_book.hpp"
#include "control/pcep/lsp_entry.hpp"

// What a PCC's attribute list asks of the computation, and what it is told of the result.
namespace braid::pce {

// A demand that this network cannot meet, whatever its state.
class NoPath : public std::runtime_error {
public:
    explicit NoPath(const std::string& reason, std::uint32_t flags = 0)
        : std::runtime_error(reason), flags_(flags) {}
    // Those of the NO-PATH-VECTOR.
    std::uint32_t flags() const { return flags_; }

private:
    std::uint32_t flags_;
};

class DemandReader {
public:
    DemandReader(const Network& network, const AddressBook& addresses)
        : network_(network), addresses_(addresses) {}

    // All of these throw NoPath.
    NodeIndex source(const model::IpAddress& address) const;
    NodeIndex destination(const model::IpAddress& address) const;
    config::PathDemand path(NodeIndex from, NodeIndex to, const pcep::Constraints& wanted) const;
    config::TreeDemand tree(NodeIndex ingress, const std::vector<pcep::P2mpEndPointsObject>& leaves,
                            const pcep::Constraints& wanted) const;

private:
    config::LinkFilter filter(const pcep::Constraints& wanted) const;
    void exclude(std::span<const pcep::HopSubobject> hops, config::LinkFilter& filter) const;
    std::vector<NodeIndex> included(const pcep::IroObject& iro) const;

    const Network& network_;
    const AddressBook& addresses_;
};

// In bits a second.
std::uint64_t bandwidth_of(const pcep::Constraints& wanted);
// An attribute list that asks for just that.
pcep::Constraints with_bandwidth(std::uint64_t bandwidth);

// Whether the computation can honor these.
bool is_known(pcep::Objective objective, bool of_tree);
bool is_known(const pcep::MetricObject& metric);

pcep::Objective objective_of(const config::PathDemand& demand);
pcep::Objective objective_of(const config::TreeDemand& demand);
// The worst over a policy's primaries; for a tree as RFC 8306 and RFC 8233 define it.
std::uint64_t measure(const Network& network, const std::vector<Route>& routes,
                      pcep::MetricObject::Type type);
std::uint64_t measure(const Network& network, const std::vector<Arc>& tree,
                      pcep::MetricObject::Type type);

}  // namespace braid::pce
