#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "dataplane/net/byte_order.hpp"

namespace braid::net {

using Label = std::uint32_t;

inline constexpr Label kIpv4ExplicitNull = 0;
inline constexpr Label kIpv6ExplicitNull = 2;
inline constexpr Label kEntropyLabelIndicator = 7;
inline constexpr Label kFirstUnreservedLabel = 16;
inline constexpr Label kLabelCount = 1 << 20;

// A label stack entry (RFC 3032 section 2.1), in host order.
class Shim {
public:
    static constexpr unsigned kSize = 4;

    constexpr Shim(Label label, bool bottom, std::uint8_t ttl)
        : word_(label << kLabelShift | (bottom ? kBottom : 0) | ttl) {}
    static Shim read(const std::uint8_t* from) { return Shim(header_at<Be32>(from).host()); }
    void write(std::uint8_t* to) const { header_at<Be32>(to) = wire(); }
    constexpr Be32 wire() const { return Be32(word_); }

    Label label() const { return word_ >> kLabelShift; }
    bool is_bottom() const { return (word_ & kBottom) != 0; }
    std::uint8_t ttl() const { return word_ & kTtl; }

    Shim with_label(Label label) const {
        return Shim(label << kLabelShift | (word_ & ((1 << kLabelShift) - 1)));
    }
    Shim with_ttl(std::uint8_t ttl) const { return Shim((word_ & ~kTtl) | ttl); }
    Shim without_bottom() const { return Shim(word_ & ~kBottom); }

private:
    static constexpr unsigned kLabelShift = 12;
    static constexpr std::uint32_t kBottom = 0x100;
    static constexpr std::uint32_t kTtl = 0xff;

    constexpr explicit Shim(std::uint32_t word) : word_(word) {}

    std::uint32_t word_;
};

// How many bytes a label stack has; nothing if it does not end within these.
inline std::optional<unsigned> stack_bytes(std::span<const std::uint8_t> bytes) {
    for (unsigned at = 0; at + Shim::kSize <= bytes.size(); at += Shim::kSize) {
        if (Shim::read(&bytes[at]).is_bottom()) {
            return at + Shim::kSize;
        }
    }
    return std::nullopt;
}

// The S bit, in an entry as it lies in a packet.
inline constexpr std::uint32_t kBottomBit = Shim(0, true, 0).wire().raw();

}  // namespace braid::net
