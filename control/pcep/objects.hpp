#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "control/model/lsp.hpp"
#include "control/pcep/capabilities.hpp"
#include "control/pcep/error.hpp"
#include "control/pcep/objects/base.hpp"
#include "control/pcep/objects/computation.hpp"
#include "control/pcep/objects/route.hpp"

// PCEP's objects as plain values. A TLV is a member of the object that gives it its meaning.
namespace braid::pcep {

using PlspId = std::uint32_t;

inline constexpr PlspId kMaxPlspId = model::kMaxPlspId;

// RFC 5440 section 7.3.
struct OpenObject {
    static constexpr ObjectClass kClass = ObjectClass::open;

    std::uint8_t keepalive = 0;  // seconds
    std::uint8_t dead_timer = 0;
    std::uint8_t session_id = 0;
    Capabilities capabilities;

    bool operator==(const OpenObject&) const = default;
};

// RFC 5440 section 7.14.
struct NotificationObject {
    static constexpr ObjectClass kClass = ObjectClass::notification;

    // The type is the high byte, the value the low one.
    enum class Event : std::uint16_t {
        pcc_cancels_requests = 0x0101,
        pce_cancels_requests = 0x0102,
        overloaded = 0x0201,
        no_longer_overloaded = 0x0202,
        resource_limit_exceeded = 0x0401,  // RFC 8231
    };

    Event event{};
    std::optional<std::uint32_t> overload_seconds;

    bool operator==(const NotificationObject&) const = default;
};

// RFC 5440 section 7.15.
struct ErrorObject {
    static constexpr ObjectClass kClass = ObjectClass::error;

    ErrorCode code;
    std::vector<std::uint32_t> missing_requests;  // REQ-MISSING
    std::optional<Bytes> rsvp_error;              // RSVP-ERROR-SPEC, RFC 8281 section 5.3

    bool operator==(const ErrorObject&) const = default;
};

enum class CloseReason : std::uint8_t {
    unexplained = 1,
    dead_timer = 2,
    malformed_message = 3,
    unknown_requests = 4,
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
enum class LspErrorCode : std::uint32_t {
    unknown_reason = 1,
    limit_reached = 2,
    too_many_updates = 3,
    unacceptable_parameters = 4,
    internal_error = 5,
    administratively_down = 6,
    preempted = 7,
    rsvp_signaling_error = 8,
    sid_verification_failed = 10,  // RFC 9603
};

// RFC 9862 section 5.2.3.
struct InvalidationTlv {
    bool dropping = false;
    bool drop_enabled = false;

    bool operator==(const InvalidationTlv&) const = default;
};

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
    // RFC 9862 section 5.2.
    std::optional<std::uint8_t> computation_priority;
    std::optional<model::ExplicitNull> explicit_null;  // never `automatic`
    std::optional<InvalidationTlv> invalidation;
    std::optional<std::string> speaker;  // RFC 8281 section 5.3.2

    bool operator==(const LspObject&) const = default;
};

// draft-ietf-pce-multipath-04 section 4.4.
struct BackupTlv {
    bool pure_backup = false;
    std::vector<model::PathId> backups;

    bool operator==(const BackupTlv&) const = default;
};

// draft-ietf-pce-multipath-04 section 4.5. Revision -03 gives the flags other meanings.
struct OppositePathTlv {
    static constexpr std::uint16_t kNodeCoRouted = 0x1;
    static constexpr std::uint16_t kLinkCoRouted = 0x2;
    static constexpr std::uint16_t kDraft03Reverse = 0x1;
    static constexpr std::uint16_t kDraft03NodeCoRouted = 0x2;
    static constexpr std::uint16_t kDraft03LinkCoRouted = 0x4;

    std::uint16_t flags = 0;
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

// RFC 9059 section 4.2.
struct BidirectionalTlv {
    bool reverse = false;
    bool co_routed = false;

    bool operator==(const BidirectionalTlv&) const = default;
};

// RFC 8697 section 6.1.
struct AssociationObject {
    static constexpr ObjectClass kClass = ObjectClass::association;

    std::uint16_t type = 0;
    std::uint16_t id = 0;
    model::IpAddress source;
    bool remove = false;
    // RFC 9862 section 4.5, in an SR Policy association. Juniper's has no names.
    std::optional<PolicyIdTlv> policy;
    std::optional<std::string> policy_name;
    std::optional<model::CandidateId> candidate;
    std::optional<std::string> candidate_name;
    std::optional<std::uint32_t> preference;
    std::optional<std::uint32_t> global_source;
    std::optional<Bytes> extended_id;  // in every other type
    std::optional<BidirectionalTlv> bidirectional;

    bool is_sr_policy() const {
        return type == kSrPolicyAssociation || type == kJuniperPolicyAssociation;
    }
    bool operator==(const AssociationObject&) const = default;
};

// RFC 7470 section 4.
struct VendorObject {
    static constexpr ObjectClass kClass = ObjectClass::vendor_information;
    static constexpr std::uint32_t kCisco = 9;

    std::uint32_t enterprise = kCisco;
    std::optional<std::uint32_t> color;  // Cisco's
    std::optional<std::uint32_t> preference;
    Bytes information;  // anyone else's

    bool operator==(const VendorObject&) const = default;
};

// RFC 9168 section 7.
struct FlowComponent {
    std::uint16_t type = 0;
    Bytes value;

    bool operator==(const FlowComponent&) const = default;
};

// RFC 9168 section 6.
struct FlowFilterTlv {
    std::optional<model::Prefix> destination;  // without host bits
    std::vector<FlowComponent> others;         // an IPv6 destination with an offset among them

    bool operator==(const FlowFilterTlv&) const = default;
};

// RFC 9168 section 5. One that decodes without error has a filter, unless it is a removal.
struct FlowspecObject {
    static constexpr ObjectClass kClass = ObjectClass::flowspec;

    std::uint32_t id = 0;
    model::Family family = model::Family::ipv4;
    bool as_route = false;  // L
    bool remove = false;
    std::string speaker;
    std::optional<FlowFilterTlv> filter;

    bool operator==(const FlowspecObject&) const = default;
};

// An object that the codec doesn't take apart.
struct OpaqueObject {
    ObjectClass object_class{};
    std::uint8_t type = 0;
    Bytes body;

    bool operator==(const OpaqueObject&) const = default;
};

}  // namespace braid::pcep
