#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

namespace braid::config {

class Value;

// An interface's `membership`. It counts where BIER-TE decapsulates.
struct Membership {
    // `automatic` still delivers the groups that no host of the router has reported.
    enum class Mode : std::uint8_t { automatic, required, off };

    bool is_given = false;  // the file has the section
    Mode mode = Mode::automatic;
    std::size_t max_groups = 1024;
    std::size_t max_sources = 4096;  // of all groups together
    unsigned igmp_version = 3;
    bool enforce_ssm = true;  // RFC 4604 section 3
    // RFC 3376 section 8.
    unsigned robustness = 2;
    std::chrono::milliseconds query_interval{125000};
    std::chrono::milliseconds response_interval{10000};
    std::chrono::milliseconds last_member_interval{1000};

    bool operator==(const Membership&) const = default;
};

Membership read_membership(const Value& section);

}  // namespace braid::config
