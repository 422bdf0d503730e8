#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "control/model/address.hpp"
#include "control/pcep/objects/base.hpp"

// The objects with which a path is asked for, constrained and denied.
namespace braid::pcep {

// RFC 5440 section 7.4.
struct RpObject {
    static constexpr ObjectClass kClass = ObjectClass::rp;

    static constexpr std::uint32_t kReoptimization = 0x8;    // R
    static constexpr std::uint32_t kBidirectional = 0x10;    // B
    static constexpr std::uint32_t kSupplyObjective = 0x80;  // S, RFC 5541
    static constexpr std::uint32_t kP2mp = 0x1000;           // N
    static constexpr std::uint32_t kFragmented = 0x2000;     // F

    std::uint32_t flags = 0;
    std::uint32_t request_id = 0;
    std::optional<SetupType> setup_type;

    bool operator==(const RpObject&) const = default;
};

// RFC 5440 section 7.5.
struct NoPathObject {
    static constexpr ObjectClass kClass = ObjectClass::no_path;

    static constexpr std::uint32_t kPceUnavailable = 0x1;
    static constexpr std::uint32_t kUnknownDestination = 0x2;
    static constexpr std::uint32_t kUnknownSource = 0x4;

    std::uint8_t nature = 0;               // 1: the chain of PCEs is broken
    bool names_constraints = false;        // C
    std::optional<std::uint32_t> reasons;  // NO-PATH-VECTOR

    bool operator==(const NoPathObject&) const = default;
};

// RFC 5440 section 7.6. Both are of one family.
struct EndPointsObject {
    static constexpr ObjectClass kClass = ObjectClass::end_points;

    model::IpAddress source;
    model::IpAddress destination;

    bool operator==(const EndPointsObject&) const = default;
};

// RFC 8306 section 3.3.2. All are of one family.
struct P2mpEndPointsObject {
    static constexpr ObjectClass kClass = ObjectClass::end_points;

    enum class LeafType : std::uint32_t { added = 1, removed = 2, movable = 3, fixed = 4 };

    LeafType leaf_type = LeafType::added;
    model::IpAddress source;
    std::vector<model::IpAddress> leaves;

    bool operator==(const P2mpEndPointsObject&) const = default;
};

// RFC 5440 section 7.7.
struct BandwidthObject {
    static constexpr ObjectClass kClass = ObjectClass::bandwidth;

    float bytes_per_second = 0;
    bool existing = false;  // of an LSP that is being reoptimized

    bool operator==(const BandwidthObject&) const = default;
};

// RFC 5440 section 7.8.
struct MetricObject {
    static constexpr ObjectClass kClass = ObjectClass::metric;

    enum class Type : std::uint8_t {
        igp = 1,
        te = 2,
        hop_count = 3,
        p2mp_igp = 8,  // RFC 8306
        p2mp_te = 9,
        p2mp_hop_count = 10,
        sid_depth = 11,  // RFC 8664
        delay = 12,      // RFC 8233, in microseconds
        p2mp_delay = 15,
    };

    Type type = Type::te;
    bool bound = false;
    bool computed = false;
    float value = 0;

    bool operator==(const MetricObject&) const = default;
};

// RFC 5440 section 7.11.
struct LspaObject {
    static constexpr ObjectClass kClass = ObjectClass::lspa;

    std::uint32_t exclude_any = 0;
    std::uint32_t include_any = 0;
    std::uint32_t include_all = 0;
    std::uint8_t setup_priority = 0;
    std::uint8_t holding_priority = 0;
    bool local_protection = false;

    bool operator==(const LspaObject&) const = default;
};

// RFC 5440 section 7.13.2.
struct SvecObject {
    static constexpr ObjectClass kClass = ObjectClass::svec;

    bool link_diverse = false;
    bool node_diverse = false;
    bool srlg_diverse = false;
    std::vector<std::uint32_t> request_ids;

    bool operator==(const SvecObject&) const = default;
};

// RFC 5541 section 3.1.
struct ObjectiveObject {
    static constexpr ObjectClass kClass = ObjectClass::objective_function;

    Objective objective = Objective::minimum_cost;

    bool operator==(const ObjectiveObject&) const = default;
};

// draft-chen-pce-bier-te-path-06 section 3.3.
struct IngressObject {
    static constexpr ObjectClass kClass = ObjectClass::ingress;

    model::IpAddress address;
    std::uint32_t cost = 0;

    bool operator==(const IngressObject&) const = default;
};

}  // namespace braid::pcep
