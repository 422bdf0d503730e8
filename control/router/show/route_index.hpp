#pragma once

#include <memory>
#include <vector>

#include "control/router/show/views.hpp"

namespace braid::router {

// The way back from a target to what the file says of the routes that have it.
class RouteIndex {
public:
    // In each list of what steers into a policy.
    static constexpr std::size_t kMostListed = 8;

    struct Use {
        std::optional<config::PolicyReference> policy;
        Via via;
        std::vector<model::Prefix> first_prefixes;  // only with a policy
        // The routed BIER-TE adjacencies that follow those routes, as sub-domain and bit.
        std::vector<std::pair<std::uint8_t, std::uint32_t>> adjacencies;
    };

    // One for all answers that are being written, and none while there are none.
    static std::shared_ptr<RouteIndex> shared(const Views& views);

    explicit RouteIndex(const Views& views) : views_(views) {}

    // Those of the file's routes as they are now, in its order. Throws api::Error.
    std::shared_ptr<const std::vector<model::Prefix>> prefixes();
    // Null for a target that the file cannot name. Valid until the routes change.
    const Use* find(tables::TargetId target);
    // The longest route that holds the address, of the file's or built in; else null.
    const RouteTable::Route* longest_match(const model::IpAddress& address) const;

private:
    void follow_routes();
    void rebuild();
    void add_adjacencies(const config::SubDomain& domain);
    Use* use_of(tables::TargetId target);

    const Views& views_;
    std::optional<std::uint64_t> version_;
    std::shared_ptr<const std::vector<model::Prefix>> prefixes_;  // made when first asked for
    std::vector<std::weak_ptr<const void>> lent_;
    std::vector<Use> uses_;
    std::vector<std::uint32_t> positions_;  // in uses_, by target
};

}  // namespace braid::router
