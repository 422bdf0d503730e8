#pragma once

#include <cstdint>
#include <optional>

#include "control/model/bier_code_points.hpp"

namespace braid::cli {

// What the wire does not tell.
struct DecodeOptions {
    model::BierCodePoints code_points;
    unsigned multipath_draft = 4;
    std::optional<unsigned> si_bits;  // 0 is the number form
    std::optional<unsigned> bitstring_length;
};

}  // namespace braid::cli
