#include "control/router/host_stack/host_stack.hpp"

namespace braid::router {
namespace {

constexpr unsigned kPacketsInATurn = 32;
constexpr std::chrono::milliseconds kLongestTurn{2};

}  // namespace

HostStack::HostStack(const HostSurroundings& around, Membership::Reporter reporter)
    : around_(around),
      icmp_(around_),
      resolver_(around_, icmp_),
      membership_(around_, std::move(reporter)) {
    for (const HostInterface& interface : around_.interfaces.all()) {
        if (interface.link_local) {
            around_.routes.add_host(*interface.link_local, tables::kLocalAddress);
        }
    }
}

void HostStack::receive(Time now) {
    using host::Kind;
    for (unsigned taken = 0;
         taken == 0 || (taken < kPacketsInATurn && Time::clock::now() - now < kLongestTurn);
         ++taken) {
        const std::optional<host::Punted> packet = around_.channel().receive();
        if (!packet) {
            return;
        }
        if (packet->kind == Kind::arp || packet->kind == Kind::nd ||
            packet->kind == Kind::unresolved) {
            resolver_.receive(*packet, now);
        } else if (packet->kind == Kind::membership) {
            membership_.receive(*packet, now);
        } else {
            icmp_.receive(*packet, now);
        }
    }
}

void HostStack::follow_config(const config::Neighbors& old, Time now) {
    resolver_.follow_neighbors(old, now);
    membership_.follow_config();
}

void HostStack::advance(Time now) {
    resolver_.advance(now);
    icmp_.advance(now);
    membership_.advance(now);
}

}  // namespace braid::router
