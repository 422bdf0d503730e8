#include "control/router/forwarding/encapsulation.hpp"

#include <algorithm>

#include "dataplane/net/srv6.hpp"

namespace braid::router {

std::optional<model::Label> explicit_null(const model::CandidatePath& path, Payload payload) {
    using model::ExplicitNull;
    ExplicitNull wanted = path.explicit_null;
    if (wanted == ExplicitNull::automatic && path.setup == model::Setup::sr_mpls &&
        path.endpoint.is_ipv4() && !path.endpoint.is_unspecified()) {
        wanted = ExplicitNull::ipv6;
    }
    if (path.setup == model::Setup::srv6) {
        return std::nullopt;
    }
    if (payload == Payload::ipv4 &&
        (wanted == ExplicitNull::ipv4 || wanted == ExplicitNull::both)) {
        return net::kIpv4ExplicitNull;
    }
    if (payload == Payload::ipv6 &&
        (wanted == ExplicitNull::ipv6 || wanted == ExplicitNull::both)) {
        return net::kIpv6ExplicitNull;
    }
    return std::nullopt;
}

void encapsulate(tables::PathSpec& spec, const model::Path& path, const NextHops& next_hops,
                 const model::PathOptions& options, std::optional<model::Label> null) {
    if (const auto sids = next_hops.resolve(path.sids).sids; !sids.empty()) {
        spec.srv6 =
            srv6_header(next_hops.config().srv6.source, sids, options.reduced_srh.value_or(false));
        return;
    }
    std::vector<model::Label>& labels = spec.labels = next_hops.resolve(path.labels).labels;
    const bool ends_in_null = !labels.empty() && labels.back() == null;
    labels.resize(labels.size() - (ends_in_null ? 1 : 0));
    // RFC 6790 section 4.2: beneath the labels of the tunnel, if it has any.
    if (options.entropy_label.value_or(false) && !labels.empty()) {
        labels.insert(labels.end(), {net::kEntropyLabelIndicator, 0});
        spec.entropy_label = labels.size() - 1;
    }
    if (null) {
        labels.push_back(*null);
    }
}

std::vector<std::uint8_t> srv6_header(const model::IpAddress& source,
                                      std::span<const model::IpAddress> sids, bool is_reduced) {
    const auto bytes_of = [](const model::IpAddress& address) {
        return net::load<net::Ipv6Address>(address.bytes().data());
    };
    std::vector<net::Ipv6Address> segments(sids.size());
    std::ranges::transform(sids, segments.begin(), bytes_of);
    return net::srv6_encapsulation(bytes_of(source), segments, is_reduced);
}

}  // namespace braid::router
