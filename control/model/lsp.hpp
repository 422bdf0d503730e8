#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "control/model/address.hpp"

namespace braid::model {

using Label = std::uint32_t;
using PathId = std::uint32_t;  // 0 means "none", and may repeat

inline constexpr Label kImplicitNull = 3;
inline constexpr Label kFirstUnreservedLabel = 16;
inline constexpr Label kMaxLabel = 0xfffff;
inline constexpr std::size_t kMaxPaths = 64;
inline constexpr std::size_t kMaxLabelsInPath = 16;
inline constexpr unsigned kMaxBierSets = 256;

// One segment list, with the attributes of draft-ietf-pce-multipath-04 section 4.
struct Path {
    PathId id = 0;
    std::uint32_t weight = 1;
    std::vector<Label> labels;  // outermost first; a path with none is down
    bool pure_backup = false;
    // Absent: every pure backup protects this path. Empty: nothing does.
    std::optional<std::vector<PathId>> backups;

    bool operator==(const Path&) const = default;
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
        bad_flow,
        bad_bit,
        // The rest depend on what the router already holds.
        unknown_sub_domain,
        flow_in_use,
        binding_sid_in_use,
        table_full,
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
