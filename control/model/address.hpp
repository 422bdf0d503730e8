#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace braid::model {

enum class Family : std::uint8_t { ipv4, ipv6 };

class IpAddress {
public:
    IpAddress() = default;  // 0.0.0.0
    // Takes 4 or 16 bytes in network order.
    explicit IpAddress(std::span<const std::uint8_t> bytes);
    static std::optional<IpAddress> parse(std::string_view text);
    static IpAddress from_ipv4(std::uint32_t number);

    Family family() const { return family_; }
    bool is_ipv4() const { return family_ == Family::ipv4; }
    unsigned bit_count() const { return is_ipv4() ? 32 : 128; }
    std::span<const std::uint8_t> bytes() const { return {bytes_.data(), bit_count() / 8}; }

    bool is_unspecified() const { return bytes_ == decltype(bytes_){}; }
    bool is_ipv4_loopback() const { return is_ipv4() && bytes_[0] == 127; }
    bool is_multicast() const;
    // RFC 3927 and RFC 4291 section 2.5.6.
    bool is_link_local() const;
    // A group that routers may carry beyond its link (RFC 5771 section 4, RFC 4291 section 2.7).
    bool is_routable_group() const;

    IpAddress masked(unsigned prefix_length) const;
    std::string to_string() const;

    auto operator<=>(const IpAddress&) const = default;

private:
    Family family_ = Family::ipv4;
    std::array<std::uint8_t, 16> bytes_{};
};

// For boost::hash.
std::size_t hash_value(const IpAddress& address);

// A network, or an interface's address on one: host bits are kept.
struct Prefix {
    IpAddress address;
    std::uint8_t length = 0;

    static std::optional<Prefix> parse(std::string_view text);
    bool has_host_bits() const { return address.masked(length) != address; }
    bool contains(const IpAddress& host) const;
    // The lowest and the highest of an IPv4 subnet that has more than two (RFC 3021).
    std::vector<IpAddress> broadcast_addresses() const;
    std::string to_string() const;

    auto operator<=>(const Prefix&) const = default;
};

struct MacAddress {
    std::array<std::uint8_t, 6> bytes{};

    // Takes 02:00:00:00:0a:01, 02-00-00-00-0A-01 and 0200.0000.0a01.
    static std::optional<MacAddress> parse(std::string_view text);
    bool is_group() const { return (bytes[0] & 1) != 0; }
    std::string to_string() const;

    auto operator<=>(const MacAddress&) const = default;
};

}  // namespace braid::model
