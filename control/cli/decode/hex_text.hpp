#pragma once

#include <optional>
#include <string>

#include "control/cli/decode/frames.hpp"

namespace braid::cli {

// The bytes as lines of text, if they are text: ASCII and its supersets, UTF-16 or UTF-32.
std::optional<std::string> as_text(ByteSpan bytes);

// The bytes that the text spells: one block for plain hex, and one for each dump that counts its
// offsets from zero. Throws UsageError, which names the line.
std::vector<Bytes> read_hex(const std::string& text);

}  // namespace braid::cli
