#pragma once

#include <map>

#include <nlohmann/json_fwd.hpp>

#include "control/router/host/surroundings.hpp"
#include "control/router/membership/querier.hpp"
#include "control/router/membership/receivers.hpp"

namespace braid::router {

// The IGMP and MLD queriers of the interfaces on which BIER-TE decapsulates.
class Membership {
public:
    // Hears when the first host of the router wants a flow, and when the last no longer does.
    using Reporter = membership::Receivers::Reporter;

    Membership(const HostSurroundings& around, Reporter reporter);

    // Of the kind `membership`.
    void receive(const host::Punted& packet, Time now);
    void advance(Time now);
    // Starts the queriers that are new, and notes the static joins.
    void follow_config();

    // Null if it has none. One that has started lasts.
    const membership::Querier* querier_on(tables::InterfaceId interface) const;
    // For `show counters`.
    nlohmann::ordered_json counters() const;

private:
    struct Link {
        const HostInterface& interface;
        membership::Querier querier;
        bool has_far_end = false;
        bool is_up = false;
        Time next_warning;
    };

    void follow_port(Link& link, bool is_up, Time now);
    void warn_of_trouble(Link& link, const std::string& trouble, Time now);
    void carry_out(const Link& link, const membership::Actions& actions, Time now);

    const HostSurroundings around_;
    membership::Receivers receivers_;
    std::map<tables::InterfaceId, Link> links_;
    std::uint64_t queries_sent_ = 0;
    std::uint64_t queries_lost_ = 0;
    std::uint64_t invalid_ = 0;
    std::uint64_t no_querier_ = 0;
};

}  // namespace braid::router
