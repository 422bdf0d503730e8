#pragma once

#include "control/router/icmp/icmp.hpp"
#include "control/router/membership/membership.hpp"
#include "control/router/neighbors/resolver.hpp"

namespace braid::router {

// Hands what workers pass to the control thread to the protocol that it is for.
class HostStack {
public:
    // The protocols' timers are no finer than this.
    static constexpr std::chrono::milliseconds kTick{25};

    HostStack(const HostSurroundings& around, Membership::Reporter reporter);

    int descriptor() const { return around_.channel().descriptor(); }
    // Takes some packets, and leaves the rest for after the thread's other work.
    void receive(Time now);
    void advance(Time now);
    // After a change of the configuration.
    void follow_config(const config::Neighbors& old, Time now);

    const Resolver& resolver() const { return resolver_; }
    const Icmp& icmp() const { return icmp_; }
    const Membership& membership() const { return membership_; }

private:
    const HostSurroundings around_;
    Icmp icmp_;
    Resolver resolver_;
    Membership membership_;
};

}  // namespace braid::router
