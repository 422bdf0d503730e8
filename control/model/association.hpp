#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <vector>

#include "control/model/address.hpp"

namespace braid::model {

// The association of an SR Policy's candidate paths (RFC 9862).
inline constexpr std::uint16_t kSrPolicyAssociation = 6;
inline constexpr std::uint16_t kSrPolicyAssociationId = 1;

// RFC 9059 section 4.1. The first two are for RSVP-TE only, the last for Segment Routing.
enum class BidirectionalType : std::uint16_t { single_sided = 4, double_sided = 5, sr = 8 };

// What names an association group (RFC 8697 section 6.1.4).
struct GroupKey {
    BidirectionalType type = BidirectionalType::sr;
    std::uint16_t id = 0;
    IpAddress source;
    std::optional<std::uint32_t> global_source;
    std::vector<std::uint8_t> extended_id;

    auto operator<=>(const GroupKey&) const = default;
};

// An LSP's place in a bidirectional group (RFC 9059 section 4.2).
struct Membership {
    GroupKey group;
    bool reverse = false;
    bool co_routed = false;

    bool operator==(const Membership&) const = default;
};

}  // namespace braid::model
