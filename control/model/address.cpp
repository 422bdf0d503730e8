#include "control/model/address.hpp"

#include <algorithm>
#include <charconv>
#include <stdexcept>

#include <arpa/inet.h>
#include <boost/container_hash/hash.hpp>
#include <fmt/compile.h>
#include <fmt/format.h>

namespace braid::model {
namespace {

template <typename Number>
bool parse_whole(std::string_view text, Number& number, int base = 10) {
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number, base);
    return error == std::errc{} && end == text.end();
}

}  // namespace

IpAddress::IpAddress(std::span<const std::uint8_t> bytes)
    : family_(bytes.size() == 4 ? Family::ipv4 : Family::ipv6) {
    if (bytes.size() != 4 && bytes.size() != 16) {
        throw std::invalid_argument("an IP address has 4 or 16 bytes");
    }
    std::ranges::copy(bytes, bytes_.begin());
}

std::optional<IpAddress> IpAddress::parse(std::string_view text) {
    if (text.find('\0') != std::string_view::npos) {
        return std::nullopt;
    }
    IpAddress address;
    address.family_ = text.find(':') == std::string_view::npos ? Family::ipv4 : Family::ipv6;
    if (inet_pton(address.is_ipv4() ? AF_INET : AF_INET6, std::string(text).c_str(),
                  address.bytes_.data()) != 1) {
        return std::nullopt;
    }
    return address;
}

IpAddress IpAddress::from_ipv4(std::uint32_t number) {
    const auto byte = [&](int shift) { return static_cast<std::uint8_t>(number >> shift); };
    return IpAddress(std::array{byte(24), byte(16), byte(8), byte(0)});
}

bool IpAddress::is_link_local() const {
    return is_ipv4() ? bytes_[0] == 169 && bytes_[1] == 254
                     : bytes_[0] == 0xfe && (bytes_[1] & 0xc0) == 0x80;
}

bool IpAddress::is_multicast() const {
    return is_ipv4() ? (bytes_[0] & 0xf0) == 0xe0 : bytes_[0] == 0xff;
}

bool IpAddress::is_routable_group() const {
    const bool link_local =
        is_ipv4() ? bytes_[0] == 224 && bytes_[1] == 0 && bytes_[2] == 0 : (bytes_[1] & 0x0f) <= 2;
    return is_multicast() && !link_local;
}

IpAddress IpAddress::masked(unsigned prefix_length) const {
    IpAddress network = *this;
    for (std::uint8_t& byte : network.bytes_) {
        const unsigned kept = std::min(prefix_length, 8U);
        byte &= 0xff00 >> kept;
        prefix_length -= kept;
    }
    return network;
}

std::string IpAddress::to_string() const {
    if (is_ipv4()) {  // inet_ntop() takes several times as long, and a list may have millions
        return fmt::format(FMT_COMPILE("{}.{}.{}.{}"), bytes_[0], bytes_[1], bytes_[2], bytes_[3]);
    }
    std::array<char, INET6_ADDRSTRLEN> text{};
    inet_ntop(AF_INET6, bytes_.data(), text.data(), text.size());
    return text.data();
}

std::size_t hash_value(const IpAddress& address) {
    const auto bytes = address.bytes();
    return boost::hash_range(bytes.data(), bytes.data() + bytes.size());
}

std::optional<Prefix> Prefix::parse(std::string_view text) {
    const std::size_t slash = text.find('/');
    const auto address = IpAddress::parse(text.substr(0, slash));
    std::uint8_t length = 0;
    if (slash == std::string_view::npos || !address ||
        !parse_whole(text.substr(slash + 1), length) || length > address->bit_count()) {
        return std::nullopt;
    }
    return Prefix{*address, length};
}

std::vector<IpAddress> Prefix::broadcast_addresses() const {
    if (!address.is_ipv4() || length > 30) {
        return {};
    }
    std::array<std::uint8_t, 4> highest{};
    for (unsigned i = 0; i < highest.size(); ++i) {
        highest[i] = address.bytes()[i] | UINT32_MAX >> length >> (24 - 8 * i);
    }
    return {address.masked(length), IpAddress(highest)};
}

bool Prefix::contains(const IpAddress& host) const {
    return host.masked(length) == address.masked(length);
}

std::string Prefix::to_string() const {
    return address.to_string() + '/' + std::to_string(length);
}

std::optional<MacAddress> MacAddress::parse(std::string_view text) {
    if (std::ranges::count(text, ':') == 5) {  // BSD leaves out leading zeros
        MacAddress mac;
        for (std::uint8_t& byte : mac.bytes) {
            const std::string_view digits = text.substr(0, text.find(':'));
            if (digits.size() > 2 || !parse_whole(digits, byte, 16)) {
                return std::nullopt;
            }
            text.remove_prefix(std::min(digits.size() + 1, text.size()));
        }
        return mac;
    }
    // Groups of 2, 4, 6 or 12 digits, as vendors variously write them, with one kind of separator.
    constexpr std::size_t kDigits = 12;
    const std::size_t group = std::min(text.find_first_of(":-."), text.size());
    if (group == 0 || group % 2 != 0 || kDigits % group != 0 ||
        text.size() != kDigits + kDigits / group - 1) {
        return std::nullopt;
    }
    std::string digits;
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (i % (group + 1) != group) {
            digits += text[i];
        } else if (text[i] != text[group]) {
            return std::nullopt;
        }
    }
    MacAddress mac;
    for (std::size_t i = 0; i < mac.bytes.size(); ++i) {
        if (!parse_whole(std::string_view(digits).substr(2 * i, 2), mac.bytes[i], 16)) {
            return std::nullopt;
        }
    }
    return mac;
}

std::string MacAddress::to_string() const {
    return fmt::format("{:02x}", fmt::join(bytes, ":"));
}

}  // namespace braid::model
