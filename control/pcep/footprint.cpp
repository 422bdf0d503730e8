#include "control/pcep/footprint.hpp"

namespace braid::pcep {
namespace {

// Of a string or a vector, without what its elements hold.
template <typename List>
std::size_t bytes_in(const List& list) {
    return list.size() * sizeof(typename List::value_type);
}

template <typename List>
std::size_t bytes_in(const std::optional<List>& list) {
    return list ? bytes_in(*list) : 0;
}

template <typename List, typename Measure>
std::size_t bytes_in(const List& list, Measure held_by) {
    std::size_t bytes = bytes_in(list);
    for (const auto& element : list) {
        bytes += held_by(element);
    }
    return bytes;
}

std::size_t bytes_in_route(const Route& route) {
    const auto held_by = [](const auto& subobject) -> std::size_t {
        if constexpr (requires { subobject.nai; }) {
            return subobject.nai.size();
        } else if constexpr (requires { subobject.positions; }) {
            return subobject.positions.size();
        } else if constexpr (requires { subobject.body; }) {
            return subobject.body.size();
        } else {
            return 0;
        }
    };
    return bytes_in(route, [&](const Subobject& each) { return std::visit(held_by, each); });
}

std::size_t held_by_path(const model::Path& path) {
    return bytes_in(path.labels) + bytes_in(path.sids) + bytes_in(path.backups) +
           bytes_in(path.opposites) + bytes_in(path.signaled_route);
}

std::size_t held_by_signaled_path(const SignaledPath& path) {
    const auto& attributes = path.attributes;
    return bytes_in_route(path.route) + (attributes ? bytes_in(attributes->opposites) : 0) +
           (attributes && attributes->backup ? bytes_in(attributes->backup->backups) : 0);
}

std::size_t held_by_association(const AssociationObject& association) {
    return bytes_in(association.policy_name) + bytes_in(association.candidate_name) +
           bytes_in(association.extended_id);
}

std::size_t held_by_flowspec(const FlowspecObject& flowspec) {
    const auto held_by = [](const FlowComponent& component) { return component.value.size(); };
    return flowspec.speaker.size() +
           (flowspec.filter ? bytes_in(flowspec.filter->others, held_by) : 0);
}

}  // namespace

std::size_t footprint(const model::Lsp& lsp) {
    if (const auto* tree = std::get_if<model::Tree>(&lsp)) {
        return tree->name.size() + bytes_in(tree->bits);
    }
    const auto& candidate = std::get<model::CandidatePath>(lsp);
    return candidate.name.size() + candidate.policy_name.size() + candidate.candidate_name.size() +
           bytes_in(candidate.paths, held_by_path) +
           bytes_in(candidate.reverse_paths, held_by_path) +
           bytes_in(candidate.flowspecs, [](const auto& each) { return each.speaker.size(); }) +
           (candidate.bidirectional ? bytes_in(candidate.bidirectional->group.extended_id) : 0);
}

std::size_t footprint(const Constraints& constraints) {
    return bytes_in(constraints.metrics) +
           (constraints.iro ? bytes_in_route(constraints.iro->route) : 0) +
           (constraints.xro ? bytes_in_route(constraints.xro->route) : 0);
}

std::size_t footprint(std::span<const P2mpEndPointsObject> end_points) {
    return bytes_in(end_points, [](const auto& each) { return bytes_in(each.leaves); });
}

std::size_t footprint(const LspEntry& entry) {
    const auto& lsp = entry.lsp;
    return (lsp ? bytes_in(lsp->name) + bytes_in(lsp->speaker) + bytes_in(lsp->bindings) : 0) +
           footprint(entry.p2mp_end_points) + footprint(entry.constraints) +
           bytes_in(entry.associations, held_by_association) +
           bytes_in(entry.intended, held_by_signaled_path) +
           bytes_in(entry.actual, held_by_signaled_path) +
           bytes_in(entry.flowspecs, held_by_flowspec) + bytes_in(entry.ingresses) +
           bytes_in(entry.vendor_information,
                    [](const VendorObject& each) { return each.information.size(); });
}

}  // namespace braid::pcep
