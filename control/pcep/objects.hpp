#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "control/model/lsp.hpp"
#include "control/pcep/capabilities.hpp"
#include "control/pcep/error.hpp"

// PCEP's objects as plain values. A TLV is a member of the object that gives it its meaning.
namespace braid::pcep {

using Bytes = std::vector<std::uint8_t>;
using PlspId = std::uint32_t;

inline constexpr PlspId kMaxPlspId = 0xffffe;

enum class ObjectClass : std::uint8_t {
    open = 1,  // RFC 5440
    rp = 2,
    end_points = 4,
    bandwidth = 5,
    metric = 6,
    ero = 7,
    rro = 8,
    lspa = 9,
    iro = 10,
    error = 13,
    close = 15,
    objective_function = 21,  // RFC 5541
    lsp = 32,                 // RFC 8231
    srp = 33,
    association = 40,  // RFC 8697
    path_attrib = 45,  // draft-ietf-pce-multipath
};

// RFC 5440 section 7.3.
struct OpenObject {
    static constexpr ObjectClass kClass = ObjectClass::open;

    std::uint8_t keepalive = 0;  // seconds
    std::uint8_t dead_timer = 0;
    std::uint8_t session_id = 0;
    Capabilities capabilities;

    bool operator==(const OpenObject&) const = default;
};

// RFC 5440 section 7.4.
struct RpObject {
    static constexpr ObjectClass kClass = ObjectClass::rp;

    std::uint32_t flags = 0;
    std::uint32_t request_id = 0;
    std::optional<SetupType> setup_type;

    bool operator==(const RpObject&) const = default;
};

// RFC 5440 section 7.6. Both are of one family.
struct EndPointsObject {
    static constexpr ObjectClass kClass = ObjectClass::end_points;

    model::IpAddress source;
    model::IpAddress destination;

    bool operator==(const EndPointsObject&) const = default;
};

// RFC 5440 section 7.15.
struct ErrorObject {
    static constexpr ObjectClass kClass = ObjectClass::error;

    ErrorCode code;

    bool operator==(const ErrorObject&) const = default;
};

enum class CloseReason : std::uint8_t {
    unexplained = 1,
    dead_timer = 2,
    malformed_message = 3,
    unknown_messages = 5,
};

// RFC 5440 section 7.17.
struct CloseObject {
    static constexpr ObjectClass kClass = ObjectClass::close;

    CloseReason reason = CloseReason::unexplained;

    bool operator==(const CloseObject&) const = default;
};

// RFC 9168 figure 4. An absent prefix is a wildcard.
struct MulticastFlowTlv {
    model::Family family = model::Family::ipv4;
    std::optional<model::Prefix> source;
    std::optional<model::Prefix> group;

    bool operator==(const MulticastFlowTlv&) const = default;
};

// draft-chen-pce-bier-te-path-06 section 3.2.1.
enum class AssistantOperation : std::uint8_t { none = 0, join = 1, leave = 2, ingress = 3 };

// RFC 8231 section 7.2.
struct SrpObject {
    static constexpr ObjectClass kClass = ObjectClass::srp;

    std::uint32_t id = 0;
    bool remove = false;
    AssistantOperation operation = AssistantOperation::none;
    std::optional<SetupType> setup_type;
    std::optional<MulticastFlowTlv> flow;

    bool operator==(const SrpObject&) const = default;
};

// RFC 8231 section 7.3.1. The addresses are of one family.
struct LspIdentifiersTlv {
    model::IpAddress sender;
    std::uint16_t lsp_id = 0;
    std::uint16_t tunnel_id = 0;
    model::IpAddress extended_tunnel_id;
    model::IpAddress endpoint;

    bool operator==(const LspIdentifiersTlv&) const = default;
};

// RFC 9604 section 4.
struct BindingTlv {
    enum class Type : std::uint8_t { label = 0, label_stack_entry = 1 };

    Type type = Type::label;
    bool remove = false;
    std::optional<model::Label> label;  // absent in an empty TLV, and in other types

    bool is_mpls() const { return type == Type::label || type == Type::label_stack_entry; }
    bool operator==(const BindingTlv&) const = default;
};

// RFC 8231 section 7.3.
enum class Operational : std::uint8_t {
    down = 0,
    up = 1,
    active = 2,
    going_down = 3,
    going_up = 4
};

// RFC 8231 section 7.3.3.
enum class LspErrorCode : std::uint32_t { unknown_reason = 1, unacceptable_parameters = 4 };

// RFC 8231 section 7.3.
struct LspObject {
    static constexpr ObjectClass kClass = ObjectClass::lsp;

    PlspId plsp_id = 0;
    bool delegate = false;
    bool sync = false;
    bool remove = false;
    bool administrative = false;
    Operational operational = Operational::down;
    bool create = false;
    std::optional<std::string> name;
    std::optional<LspIdentifiersTlv> identifiers;
    std::optional<LspErrorCode> error_code;
    std::vector<BindingTlv> bindings;
    std::optional<MultipathCapability> multipath;
    std::optional<std::uint32_t> color;

    bool operator==(const LspObject&) const = default;
};

// RFC 8664 section 4.3.1.
struct SrSubobject {
    bool loose = false;
    bool is_label = false;     // M; otherwise the SID is an index
    bool whole_entry = false;  // C
    std::optional<std::uint32_t> sid;
    std::uint8_t nai_type = 0;
    Bytes nai;

    bool operator==(const SrSubobject&) const = default;
};

// draft-chen-pce-bier-te-path-06 section 3.5.
struct BierSubobject {
    std::uint8_t sub_domain = 0;
    std::uint8_t topology = 0;
    Bytes positions;  // spelled as the session's BierCapability says

    bool operator==(const BierSubobject&) const = default;
};

struct OpaqueSubobject {
    std::uint8_t type = 0;  // with the L flag, in an ERO
    Bytes body;

    bool operator==(const OpaqueSubobject&) const = default;
};

using Subobject = std::variant<SrSubobject, BierSubobject, OpaqueSubobject>;
using Route = std::vector<Subobject>;

// RFC 5440 section 7.9.
struct EroObject {
    static constexpr ObjectClass kClass = ObjectClass::ero;

    Route route;

    bool operator==(const EroObject&) const = default;
};

// RFC 5440 section 7.10.
struct RroObject {
    static constexpr ObjectClass kClass = ObjectClass::rro;

    Route route;

    bool operator==(const RroObject&) const = default;
};

// draft-ietf-pce-multipath-04 section 4.4.
struct BackupTlv {
    bool pure_backup = false;
    std::vector<model::PathId> backups;

    bool operator==(const BackupTlv&) const = default;
};

// draft-ietf-pce-multipath-04 section 4.5.
struct OppositePathTlv {
    bool node_co_routed = false;
    bool link_co_routed = false;
    model::PathId id = 0;

    bool operator==(const OppositePathTlv&) const = default;
};

// draft-ietf-pce-multipath-04 section 4.2.
struct PathAttribObject {
    static constexpr ObjectClass kClass = ObjectClass::path_attrib;

    model::PathId id = 0;
    Operational operational = Operational::down;
    bool reverse = false;
    std::optional<std::uint32_t> weight;
    std::optional<BackupTlv> backup;
    std::vector<OppositePathTlv> opposites;
    std::optional<std::uint32_t> color;

    bool operator==(const PathAttribObject&) const = default;
};

// The Extended Association ID of an SR Policy (RFC 9862 section 4.4).
struct PolicyIdTlv {
    std::uint32_t color = 0;
    model::IpAddress endpoint;

    bool operator==(const PolicyIdTlv&) const = default;
};

// RFC 8697 section 6.1.
struct AssociationObject {
    static constexpr ObjectClass kClass = ObjectClass::association;

    std::uint16_t type = 0;
    std::uint16_t id = 0;
    model::IpAddress source;
    bool remove = false;
    // RFC 9862 section 4.5, in an SR Policy association.
    std::optional<PolicyIdTlv> policy;
    std::optional<std::string> policy_name;
    std::optional<model::CandidateId> candidate;
    std::optional<std::string> candidate_name;
    std::optional<std::uint32_t> preference;

    bool operator==(const AssociationObject&) const = default;
};

// An object that the codec doesn't take apart.
struct OpaqueObject {
    ObjectClass object_class{};
    std::uint8_t type = 0;
    Bytes body;

    bool operator==(const OpaqueObject&) const = default;
};

}  // namespace braid::pcep
