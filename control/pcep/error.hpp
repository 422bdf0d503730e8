#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

#include "control/model/lsp.hpp"

namespace braid::pcep {

// Everything that a PCErr of ours can say. error.cpp gives each its numbers.
enum class Fault : std::uint8_t {
    invalid_open,
    no_open,
    unacceptable_proposal,
    no_keepalive,
    unsupported_version,
    unsupported_capability,
    unknown_object_class,
    unknown_object_type,
    unsupported_parameter,
    missing_rp,
    missing_end_points,
    missing_lsp,
    missing_ero,
    missing_srp,
    missing_policy_tlv,
    unknown_request,
    second_session,
    bad_label,
    too_many_segments,
    mixed_ero,
    empty_ero_segment,
    empty_rro_segment,
    missing_name,
    mixed_rro,
    malformed_object,
    malformed_setup_types,
    missing_sr_capability,
    unsupported_nai,
    no_srgb,
    inconsistent_sids,
    zero_msd,
    conflicting_path_id,
    unexpected_path_attrib,
    not_delegated,
    update_without_capability,
    unknown_plsp_id,
    report_without_capability,
    lsp_limit,
    delegation_revoked,
    nonzero_plsp_id,
    not_initiated,
    unsupported_backup,
    invalid_color,
    unsupported_multipath,
    unsupported_setup_type,
    mismatched_setup_type,
    name_in_use,
    unacceptable_parameters,
    too_many_paths,
    unsupported_association,
    cannot_join_association,
    policy_id_mismatch,
    candidate_id_mismatch,
    unsupported_flow,
    malformed_flow,
    conflicting_flow,
    invalid_binding,
    binding_unavailable,
    cannot_allocate_binding,
    cannot_remove_binding,
    inconsistent_bindings,
};

// Error-Type and Error-value (RFC 5440 section 7.15).
struct ErrorCode {
    std::uint8_t type = 0;
    std::uint8_t value = 0;

    // As "19/3 (invalid operation)".
    std::string to_string() const;
    bool operator==(const ErrorCode&) const = default;
};

inline constexpr ErrorCode kNegotiableOpen{1, 4};

ErrorCode code_of(Fault fault);

// A fault of the peer's that a PCErr can answer; what() is for the log.
class Error : public std::runtime_error {
public:
    Error(Fault fault, const std::string& reason) : std::runtime_error(reason), fault_(fault) {}
    explicit Error(const model::Refusal& refusal);

    Fault fault() const { return fault_; }
    ErrorCode code() const { return code_of(fault_); }

private:
    Fault fault_;
};

// Lengths that don't add up, so that the next message can't be found.
class FramingError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

}  // namespace braid::pcep
