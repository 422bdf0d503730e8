#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "control/model/association.hpp"
#include "control/pcep/objects/base.hpp"

namespace braid::pcep {

enum class Role : std::uint8_t { pcc, pce };

using model::kSrPolicyAssociation;
inline constexpr std::uint16_t kJuniperPolicyAssociation = 65505;  // its forerunner

struct StatefulCapability {
    bool update = false;         // RFC 8231
    bool instantiation = false;  // RFC 8281
    bool color = false;          // RFC 9863

    bool operator==(const StatefulCapability&) const = default;
};

// RFC 8664 section 4.1.2.
struct SrCapability {
    bool resolves_nai = false;
    bool unlimited_depth = false;
    std::uint8_t max_depth = 0;

    bool operator==(const SrCapability&) const = default;
};

// RFC 9603 section 4.1.1.
struct Srv6Capability {
    // RFC 9352 section 4. Any other number may come too.
    enum class MsdType : std::uint8_t {
        segments_left = 41,
        end_pop = 42,
        encapsulation = 44,
        decapsulation = 45,
    };
    struct Msd {
        MsdType type{};
        std::uint8_t value = 0;

        bool operator==(const Msd&) const = default;
    };

    bool resolves_nai = false;
    std::vector<Msd> msds;

    // The most SIDs that the PCC puts on a packet; SIZE_MAX if it doesn't say.
    std::size_t max_sids() const;
    bool operator==(const Srv6Capability&) const = default;
};

// draft-chen-pce-bier-te-path-06 section 3.1: how a subobject spells its BitPositions. With both
// fields zero each is a 16-bit number.
struct BierCapability {
    std::uint8_t si_bits = 0;
    std::uint8_t length_code = 0;  // log2(BSL) - 5

    static BierCapability for_bitstring_length(unsigned length);
    bool is_number_form() const { return si_bits == 0 && length_code == 0; }
    bool is_supported() const;
    unsigned bitstring_length() const { return 32U << length_code; }

    bool operator==(const BierCapability&) const = default;
};

// draft-ietf-pce-multipath-04 section 4.1.
struct MultipathCapability {
    std::uint16_t paths = 0;
    bool weight = false;
    bool backup = false;
    bool opposite_direction = false;
    bool composite = false;
    bool forward_class = false;

    std::size_t path_limit() const { return paths == 0 || paths == 255 ? SIZE_MAX : paths; }
    bool operator==(const MultipathCapability&) const = default;
};

// RFC 9862 section 5.1.
struct SrPolicyCapability {
    bool computation_priority = false;  // P
    bool explicit_null = false;         // E
    bool invalidation = false;          // I
    bool stateless = false;             // L: PCReq is allowed

    bool operator==(const SrPolicyCapability&) const = default;
};

// RFC 8697 section 5: the IDs that the operator gives out.
struct AssociationRange {
    std::uint16_t type = 0;
    std::uint16_t first = 0;
    std::uint16_t count = 0;

    bool operator==(const AssociationRange&) const = default;
};

// The TLVs of an OPEN object.
struct Capabilities {
    std::optional<StatefulCapability> stateful;
    std::vector<SetupType> setup_types;  // empty without the TLV
    std::optional<SrCapability> sr;
    std::optional<Srv6Capability> srv6;
    std::optional<BierCapability> bier;
    std::optional<MultipathCapability> multipath;
    std::vector<std::uint16_t> association_types;
    std::optional<SrPolicyCapability> sr_policy;
    std::vector<AssociationRange> association_ranges;
    bool flowspec = false;               // RFC 9168
    std::vector<Objective> objectives;   // RFC 5541
    std::optional<std::string> speaker;  // RFC 8232

    bool lists(SetupType type) const;
    // Listed, or implied by the lack of a list. `sr` and `bier` may be absent all the same.
    bool speaks(SetupType type) const;
    bool speaks_known_bier_form() const;
    // A PCC's MSD for that type of path; SIZE_MAX if it has none.
    std::size_t max_depth(SetupType type) const;
    bool lists_association(std::uint16_t type) const;
    bool updates() const { return stateful && stateful->update; }
    bool instantiates() const { return stateful && stateful->instantiation; }
    bool reads_color_tlv() const { return stateful && stateful->color; }
    bool reads_sr_policy() const;

    bool operator==(const Capabilities&) const = default;
};

struct OperatorIds {
    std::uint16_t first = 0;
    std::uint16_t last = 0;
};

// What Braid advertises in that role.
Capabilities own_capabilities(Role role, std::optional<BierCapability> bier,
                              std::optional<OperatorIds> bidirectional_ids = {},
                              bool with_srv6 = true);

// Throws the Error with which an Open that advertises `peer` must be refused, if there is one.
void check_compatible(Role own_role, const Capabilities& own, const Capabilities& peer);

}  // namespace braid::pcep
