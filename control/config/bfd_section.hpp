#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "control/model/address.hpp"
#include "control/model/path_options.hpp"

namespace braid::config {

class Value;

// The top-level `sbfd`: this router as the far end of others' probes.
struct Reflector {
    bool enabled = true;
    std::optional<std::uint32_t> discriminator;  // besides those that its addresses give
    std::vector<model::Prefix> allowed;          // RFC 7881 section 7; empty: any source

    bool allows(const model::IpAddress& source) const;

    bool operator==(const Reflector&) const = default;
};

// A neighbor's `bfd`; absent for `false`.
std::optional<model::BfdTimers> read_bfd(const Value& section);
// A policy's `sbfd`.
model::Sbfd read_sbfd(const Value& section);
Reflector read_reflector(const Value& section);

}  // namespace braid::config
