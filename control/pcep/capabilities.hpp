#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace braid::pcep {

enum class Role : std::uint8_t { pcc, pce };

// RFC 8408. Values up to 255 are the wire's; the codec translates BIER-TE's, which is a setting.
enum class SetupType : std::uint16_t { rsvp_te = 0, sr_mpls = 1, bier_te = 0x100 };

inline constexpr std::uint16_t kSrPolicyAssociation = 6;  // RFC 9862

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

    std::size_t path_limit() const { return paths == 0 || paths == 255 ? SIZE_MAX : paths; }
    bool operator==(const MultipathCapability&) const = default;
};

// The TLVs of an OPEN object.
struct Capabilities {
    std::optional<StatefulCapability> stateful;
    std::vector<SetupType> setup_types;  // empty without the TLV
    std::optional<SrCapability> sr;
    std::optional<BierCapability> bier;
    std::optional<MultipathCapability> multipath;
    std::vector<std::uint16_t> association_types;
    std::optional<std::uint32_t> sr_policy_flags;  // RFC 9862 section 5.1

    bool lists(SetupType type) const;
    bool speaks(SetupType type) const;
    bool updates() const { return stateful && stateful->update; }
    bool instantiates() const { return stateful && stateful->instantiation; }
    bool reads_color_tlv() const { return stateful && stateful->color; }
    bool reads_sr_policy() const;

    bool operator==(const Capabilities&) const = default;
};

// What Braid advertises in that role.
Capabilities own_capabilities(Role role, std::optional<BierCapability> bier);

// Throws the Error with which an Open that advertises `peer` must be refused, if there is one.
void check_compatible(Role own_role, const Capabilities& own, const Capabilities& peer);

}  // namespace braid::pcep
