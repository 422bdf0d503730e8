#include "control/config/topology.hpp"

#include <tuple>

namespace braid::config {

bool has_same_segments(const Node& left, const Node& right) {
    const auto of = [](const Node& node) {
        return std::tie(node.sid, node.locator, node.end_sid, node.decap_sid, node.decap_bits);
    };
    return of(left) == of(right);
}

bool has_same_segments(const Link& left, const Link& right) {
    return left.sids == right.sids && left.end_x_sids == right.end_x_sids &&
           left.bits == right.bits;
}

bool has_same_attributes(const Node& left, const Node& right) {
    const auto of = [](const Node& node) {
        return std::tie(node.router_id, node.addresses, node.prefixes, node.border, node.pcc,
                        node.lab_pcc, node.msd, node.srv6_msd, node.max_paths, node.multipath_draft,
                        node.composite, node.rsvp, node.color_form, node.md5_key, node.tls_name);
    };
    const auto place = [](const Node& node) {
        const auto& at = node.position;
        return at ? std::optional(std::pair(at->longitude, at->latitude)) : std::nullopt;
    };
    return of(left) == of(right) && place(left) == place(right);
}

bool has_same_attributes(const Link& left, const Link& right) {
    const auto of = [](const Link& link) {
        return std::tie(link.up, link.metric, link.te_metric, link.capacity, link.delay,
                        link.affinities, link.srlgs, link.addresses);
    };
    return of(left) == of(right);
}

}  // namespace braid::config
