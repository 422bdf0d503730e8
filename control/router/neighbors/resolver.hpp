#pragma once

#include <nlohmann/json_fwd.hpp>

#include "control/router/icmp/icmp.hpp"
#include "control/router/neighbors/announcer.hpp"
#include "control/router/neighbors/bindings.hpp"
#include "control/router/neighbors/cache.hpp"

namespace braid::router {

// ARP and neighbor discovery, for the neighbors of the file and the hosts of connected subnets.
class Resolver {
public:
    Resolver(const HostSurroundings& around, Icmp& icmp);

    // Of the kinds `arp`, `nd` and `unresolved`.
    void receive(const host::Punted& packet, Time now);
    void advance(Time now);
    // After the configuration's have changed from the `old` ones.
    void follow_neighbors(const config::Neighbors& old, Time now);

    // Rows of `show neighbors`; null for one that has gone.
    nlohmann::ordered_json neighbor(tables::NeighborId id) const;
    nlohmann::ordered_json host(const resolution::Station& station) const;
    std::vector<resolution::Station> hosts() const;
    // For `show counters`.
    nlohmann::ordered_json counters() const;

private:
    using Station = resolution::Station;
    using Cache = resolution::Cache;

    struct Counters {
        std::uint64_t questions = 0;
        std::uint64_t answers = 0;
        std::uint64_t announcements = 0;
        std::uint64_t malformed = 0;
        std::uint64_t conflicts = 0;
        std::uint64_t unreachable = 0;
    };

    void hear(const HostInterface& interface, const resolution::Message& message, Time now);
    void resolve(const host::Punted& packet, Time now);
    std::optional<Station> next_hop_of(const host::Punted& packet) const;
    bool answers_for(const HostInterface& interface, const model::IpAddress& address) const;
    // Returns whether the port is up.
    bool follow_link(tables::PortId port, Time now);
    void watch_rate_limits(Time now);

    void perform(const Cache::Actions& actions);
    void perform(const Station& station, const Cache::Ask& ask);
    void perform(const Station& station, const Cache::Learn& learn);
    void perform(const Station& station, const Cache::Lose& lose);
    void perform(const Station& station, const Cache::Release& release);
    void perform(const Station& station, const Cache::Refuse& refusal);
    void refuse(const host::Punted& packet);
    void send(const resolution::Frame& frame, std::uint64_t& counter);

    const HostSurroundings& around_;
    Icmp& icmp_;
    Cache cache_;
    resolution::Bindings bindings_;
    resolution::Announcer announcer_;
    std::vector<bool> is_up_;  // by port
    // ARP and ND that workers have not passed on, by port.
    std::array<std::uint64_t, tables::kMaxPorts> limited_{};
    Time next_look_at_limits_;
    Counters counters_;
};

}  // namespace braid::router
