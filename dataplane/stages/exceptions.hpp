#pragma once

#include "dataplane/stages/context.hpp"
#include "dataplane/stages/host_kind.hpp"

// The exits that involve the host stack. The packet's frame must still have its Ethernet header.
namespace braid::stages {

// Exits: the host stack; local-address, control-limit.
[[gnu::cold]] void hand_over(Context& context, const Packet& packet, host::Exception exception);

// Passes on the start of a packet, for an ICMP error. The packet stays the caller's.
[[gnu::cold]] void report(Context& context, const Packet& packet, host::Exception exception);

[[gnu::cold]] inline void reject(Context& context, const Packet& packet, Drop cause,
                                 const host::Exception& exception) {
    report(context, packet, exception);
    context.drop(packet.mbuf, cause);
}

// For a sound IP packet to this router, with its TTL as it came.
//
// Exits: the host stack; local-address, srv6-header, control-limit.
[[gnu::cold]] void deliver_locally(Context& context, const Packet& packet);

// For one whose route has no paths. `is_decremented` says whether its TTL is no longer as it came.
//
// Exits: those above; no-route, martian-address, no-path.
[[gnu::cold]] void divert(Context& context, Packet packet, tables::TargetId target,
                          bool is_decremented);

// For one whose TTL would reach 0, unless it has arrived.
//
// Exits: those above; ttl-expired.
[[gnu::cold]] void expire(Context& context, const Packet& packet, tables::TargetId target);

// For one whose top label's TTL would reach 0.
//
// Exits: the host stack; ttl-expired, control-limit.
[[gnu::cold, gnu::noinline]] void expire_label(Context& context, Packet packet);

}  // namespace braid::stages
