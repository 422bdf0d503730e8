#pragma once

#include <array>

#include "control/router/forwarding/next_hops.hpp"

// What goes in front of a packet on a path.
namespace braid::router {

// What a target carries, which decides whether its paths need an explicit null label.
enum class Payload : std::uint8_t { ipv4, ipv6, labelled };
inline constexpr std::array kPayloads{Payload::ipv4, Payload::ipv6, Payload::labelled};

inline Payload payload_of(const model::IpAddress& destination) {
    return destination.is_ipv4() ? Payload::ipv4 : Payload::ipv6;
}

// The label, if any, that such a payload gets beneath the candidate's own (RFC 9256 section 4.1).
std::optional<model::Label> explicit_null(const model::CandidatePath& path, Payload payload);

// Sets the labels or the SRv6 header of `spec`.
void encapsulate(tables::PathSpec& spec, const model::Path& path, const NextHops& next_hops,
                 const model::PathOptions& options, std::optional<model::Label> null);

// IPv6 and an SRH, for net::complete_encapsulation().
std::vector<std::uint8_t> srv6_header(const model::IpAddress& source,
                                      std::span<const model::IpAddress> sids, bool is_reduced);

}  // namespace braid::router
