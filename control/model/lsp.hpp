#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "control/model/address.hpp"
#include "control/model/association.hpp"
#include "control/model/path_options.hpp"

namespace braid::model {

using Label = std::uint32_t;
using PathId = std::uint32_t;  // 0 means "none", and may repeat

// RFC 3032 section 2.1.
inline constexpr Label kIpv4ExplicitNull = 0;
inline constexpr Label kIpv6ExplicitNull = 2;
inline constexpr Label kImplicitNull = 3;
inline constexpr Label kFirstUnreservedLabel = 16;
inline constexpr Label kMaxLabel = 0xfffff;
inline constexpr std::size_t kMaxPaths = 64;
inline constexpr std::size_t kMaxReversePaths = 2 * kMaxPaths;
inline constexpr std::size_t kMaxLabelsInPath = 16;
inline constexpr std::size_t kMaxSidsInPath = 8;
inline constexpr unsigned kMaxBierSets = 256;
inline constexpr std::size_t kMaxSetsInAHeader = 255;  // its count is one byte
inline constexpr std::uint32_t kMaxPlspId = 0xffffe;   // RFC 8231 section 7.3

// draft-ietf-pce-multipath-04 section 4.5.
struct OppositePath {
    PathId id = 0;  // 0: there is none
    bool node_co_routed = false;
    bool link_co_routed = false;

    bool operator==(const OppositePath&) const = default;
};

// The SI of a BIER bit, whose number is SI × BSL + its position, counted from 1.
constexpr std::uint32_t set_of_bit(std::uint32_t bit, unsigned bitstring_length) {
    return (bit - 1) / bitstring_length;
}

// One segment list or constituent, with the attributes of draft-ietf-pce-multipath-04 section 4.
// Without labels, SIDs, a neighbor or a color it is down.
struct Path {
    PathId id = 0;
    std::uint32_t weight = 1;
    std::vector<Label> labels;  // outermost first
    bool pure_backup = false;
    // Absent: every pure backup protects this path. Empty: nothing does.
    std::optional<std::vector<PathId>> backups;
    std::vector<OppositePath> opposites;
    // In a composite candidate path: the policy of this color and the same endpoint.
    std::optional<std::uint32_t> color;
    // Instead of labels: straight to the neighbor with this address, as a lone NAI asks.
    std::optional<IpAddress> neighbor;
    // The ERO's subobjects as they came, where the labels alone would not give them back.
    std::vector<std::uint8_t> signaled_route;
    std::vector<IpAddress> sids;  // of SRv6, instead of labels; the first segment first

    // What it counts for in its candidate's split, while no path has failed.
    std::uint32_t primary_weight() const { return pure_backup ? 0 : weight; }

    bool operator==(const Path&) const = default;
};

bool has_id(const std::vector<Path>& paths, PathId id);

// Which unlabelled IP packets get an explicit null label under a path (RFC 9256 section 4.1). The
// numbers are those of RFC 9862's EXPLICIT-NULL-LABEL-POLICY TLV.
enum class ExplicitNull : std::uint8_t {
    automatic = 0,  // IPv6 packets, if the endpoint is an IPv4 address
    ipv4 = 1,
    ipv6 = 2,
    both = 3,
    none = 4,
};

// The path setup type. The router signals no RSVP: it pushes the labels of such a path's hops.
enum class Setup : std::uint8_t { sr_mpls, rsvp_te, srv6 };

// RFC 8231 section 7.3.1; the endpoint is the LSP's own.
struct TunnelId {
    IpAddress sender;
    std::uint16_t tunnel_id = 0;
    std::uint16_t lsp_id = 0;
    IpAddress extended_tunnel_id;

    bool operator==(const TunnelId&) const = default;
};

// Traffic that a PCE steers into an LSP (RFC 9168), by its destination.
struct Flowspec {
    std::string speaker;
    std::uint32_t id = 0;
    Prefix destination;
    bool as_route = false;  // the L flag

    bool operator==(const Flowspec&) const = default;
};

// RFC 9256 section 2.3; the higher value wins a tie of preferences.
enum class Origin : std::uint8_t { pcep = 10, configuration = 30 };

// RFC 9256 sections 2.3 to 2.5.
struct CandidateId {
    Origin origin = Origin::configuration;
    std::uint32_t originator_asn = 0;
    IpAddress originator;
    std::uint32_t discriminator = 0;

    auto operator<=>(const CandidateId&) const = default;
};

// A candidate path of the SR Policy (color, endpoint). Without a color it is a policy of its own,
// found by its name.
struct CandidatePath {
    std::string name;  // the symbolic path name of PCEP, unique on its headend
    std::optional<std::uint32_t> color;
    IpAddress endpoint;
    std::uint32_t preference = 100;
    CandidateId id;
    std::optional<Label> binding_sid;
    std::vector<Path> paths;
    // What a PCE calls the policy and this candidate (RFC 9862 section 4.5); empty if nothing.
    std::string policy_name;
    std::string candidate_name;
    // Stored and reported, never forwarded on. They share their IDs' space with `paths`.
    std::vector<Path> reverse_paths;
    ExplicitNull explicit_null = ExplicitNull::automatic;
    Setup setup = Setup::sr_mpls;
    std::optional<TunnelId> tunnel;  // absent: the headend makes one up
    std::optional<Membership> bidirectional;
    bool left_group_as_reverse = false;  // it still runs towards this router
    std::vector<Flowspec> flowspecs;
    PathOptions options;

    bool is_composite() const { return !paths.empty() && paths.front().color.has_value(); }
    // The far end's half of a bidirectional pair. It is never installed.
    bool is_reverse() const {
        return bidirectional ? bidirectional->reverse : left_group_as_reverse;
    }

    bool operator==(const CandidatePath&) const = default;
};

struct MulticastFlow {
    std::optional<IpAddress> source;  // absent in (*,G)
    IpAddress group;

    std::string to_string() const;
    auto operator<=>(const MulticastFlow&) const = default;
};

// A BIER-TE tree, as its ingress knows it.
struct Tree {
    std::string name;
    MulticastFlow flow;
    std::uint8_t sub_domain = 0;
    // Each is SI x BSL + position, counted from 1. A tree with none is down.
    std::vector<std::uint32_t> bits;

    bool operator==(const Tree&) const = default;
};

// What a PLSP-ID stands for.
using Lsp = std::variant<CandidatePath, Tree>;

const std::string& name_of(const Lsp& lsp);

// RFC 8231 section 7.3, for an LSP and for each of its paths.
enum class OperationalState : std::uint8_t { down = 0, up = 1, active = 2 };

struct LspStatus {
    OperationalState state = OperationalState::down;
    std::vector<OperationalState> paths;  // in the order of CandidatePath::paths

    bool operator==(const LspStatus&) const = default;
};

// Why an LSP cannot be taken. PCEP maps the cause to an error; people read the reason.
struct Refusal {
    enum class Cause : std::uint8_t {
        conflicting_path_id,
        unsupported_backup,
        too_many_paths,
        too_many_labels,
        bad_label,
        too_many_sids,
        bad_sid,
        bad_flow,
        bad_bit,
        bad_opposite_path,
        non_empty_composite,
        bad_composite,  // colors beside segment lists, or color 0
        group_setup_type,
        // The rest depend on what the router already holds.
        unknown_sub_domain,
        flow_in_use,
        binding_sid_in_use,
        table_full,
        unknown_neighbor,
        prefix_in_use,  // a flowspec of another policy steers it
        // RFC 9059 section 5.7: it does not match the other members of its group.
        group_tunnel,
        group_direction,
        group_co_routing,
        group_endpoints,
    };

    Cause cause;
    std::string reason;
};

// The checks that need nothing but the LSP itself.
std::optional<Refusal> validate(const CandidatePath& candidate);
std::optional<Refusal> validate(const Tree& tree);

// The positions in `paths` of the backups that protect `primary`.
std::vector<std::size_t> backups_of(const Path& primary, const std::vector<Path>& paths);

}  // namespace braid::model
