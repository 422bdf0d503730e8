#pragma once

#include <string>

#include "control/cli/decode/options.hpp"

namespace braid::cli {

// Applies NAME=NUMBER, with the names of the configuration's `bier-code-points`. Throws UsageError.
void set_code_point(model::BierCodePoints& code_points, const std::string& setting);

// Prints the file's messages to standard output, and then what is wrong with it to standard error.
// Returns whether nothing was.
bool decode(const std::string& file, const DecodeOptions& options, bool json);

}  // namespace braid::cli
