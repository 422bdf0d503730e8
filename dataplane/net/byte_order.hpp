#pragma once

#include <cstdint>
#include <cstring>

namespace braid::net {

template <typename T>
T load(const void* from) {
    T value;
    std::memcpy(&value, from, sizeof value);
    return value;
}

template <typename T>
void store(void* to, const T& value) {
    std::memcpy(to, &value, sizeof value);
}

// A number in network byte order, at any alignment. It never converts by itself.
template <typename T>
class [[gnu::packed, gnu::may_alias]] BigEndian {
public:
    BigEndian() = default;
    constexpr explicit BigEndian(T host) : raw_(swapped(host)) {}

    static constexpr BigEndian from_raw(T raw) {
        BigEndian number{};
        number.raw_ = raw;
        return number;
    }

    constexpr T host() const {
        return swapped(raw_);
    }
    constexpr T raw() const {
        return raw_;
    }
    constexpr bool operator==(BigEndian other) const {
        return raw_ == other.raw_;
    }

private:
    static constexpr T swapped(T value) {
        if constexpr (sizeof(T) == 2) {
            return __builtin_bswap16(value);
        } else {
            return __builtin_bswap32(value);
        }
    }

    T raw_;
};

using Be16 = BigEndian<std::uint16_t>;
using Be32 = BigEndian<std::uint32_t>;

// The caller has checked that the packet is long enough.
template <typename Header>
Header& header_at(std::uint8_t* data) {
    static_assert(alignof(Header) == 1);
    return *reinterpret_cast<Header*>(data);
}

template <typename Header>
const Header& header_at(const std::uint8_t* data) {
    static_assert(alignof(Header) == 1);
    return *reinterpret_cast<const Header*>(data);
}

}  // namespace braid::net
