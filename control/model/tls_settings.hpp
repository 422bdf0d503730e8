#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace braid::model {

// One end of PCEPS (RFC 8253 section 3.4). The files are PEM. A peer is trusted if `ca` vouches for
// its certificate, or if that has one of the fingerprints.
struct TlsSettings {
    using Fingerprint = std::array<std::uint8_t, 32>;  // SHA-256

    std::string certificate;
    std::string key;
    std::optional<std::string> ca;
    std::optional<std::string> crl;
    std::vector<Fingerprint> fingerprints;

    bool operator==(const TlsSettings&) const = default;
};

}  // namespace braid::model
