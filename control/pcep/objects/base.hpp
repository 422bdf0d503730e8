#pragma once

#include <cstdint>
#include <vector>

namespace braid::pcep {

// RFC 8408. Values up to 255 are the wire's; the codec translates BIER-TE's, which is a setting.
enum class SetupType : std::uint16_t { rsvp_te = 0, sr_mpls = 1, srv6 = 3, bier_te = 0x100 };

// RFC 5541 section 4. Values up to 65535 are the wire's; BIER-TE's two are settings.
enum class Objective : std::uint32_t {
    minimum_cost = 1,
    minimum_load = 2,
    maximum_residual_bandwidth = 3,
    shortest_path_tree = 7,  // RFC 8306
    minimum_cost_tree = 8,
    fewest_bit_sets = 0x10000,
    least_bit_distance = 0x10001,
};

using Bytes = std::vector<std::uint8_t>;

// Values up to 255 are the wire's; the codec translates INGRESS's, which is a setting.
enum class ObjectClass : std::uint16_t {
    open = 1,  // RFC 5440
    rp = 2,
    no_path = 3,
    end_points = 4,
    bandwidth = 5,
    metric = 6,
    ero = 7,
    rro = 8,
    lspa = 9,
    iro = 10,
    svec = 11,
    notification = 12,
    error = 13,
    close = 15,
    xro = 17,                 // RFC 5521
    objective_function = 21,  // RFC 5541
    lsp = 32,                 // RFC 8231
    srp = 33,
    vendor_information = 34,  // RFC 7470
    association = 40,         // RFC 8697
    flowspec = 43,            // RFC 9168
    path_attrib = 45,         // draft-ietf-pce-multipath
    ingress = 0x100,          // draft-chen-pce-bier-te-path
};

}  // namespace braid::pcep
