#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>

#include <arpa/inet.h>

#include "control/pcep/objects.hpp"

namespace braid::pcep::codec {

// Big-endian reads that never leave their span: past its end they throw Error.
class Reader {
public:
    explicit Reader(std::span<const std::uint8_t> bytes) : rest_(bytes) {}

    std::size_t remaining() const { return rest_.size(); }
    bool only_zeros_remain() const {
        return std::ranges::all_of(rest_, [](std::uint8_t byte) { return byte == 0; });
    }

    std::span<const std::uint8_t> take(std::size_t size) {
        if (size > rest_.size()) {
            throw_overrun();
        }
        const auto taken = rest_.first(size);
        rest_ = rest_.subspan(size);
        return taken;
    }
    void skip(std::size_t size) { take(size); }

    [[gnu::always_inline]] std::uint32_t number(std::size_t size) {
        std::uint32_t wire = 0;
        std::memcpy(&wire, take(size).data(), size);
        return std::uint64_t{ntohl(wire)} >> (32 - 8 * size);
    }
    std::uint8_t u8() { return number(1); }
    std::uint16_t u16() { return number(2); }
    std::uint32_t u32() { return number(4); }
    float real() { return std::bit_cast<float>(u32()); }
    model::IpAddress address(model::Family family) {
        return model::IpAddress(take(family == model::Family::ipv4 ? 4 : 16));
    }

    Bytes rest() {
        const auto bytes = take(remaining());
        return {bytes.begin(), bytes.end()};
    }
    // Some speakers count a terminator or the padding in a name's length.
    std::string text() {
        const auto bytes = take(remaining());
        std::string text(bytes.begin(), bytes.end());
        text.erase(text.find_last_not_of('\0') + 1);
        return text;
    }

    // Calls visit(type, value) for each TLV from here to the end (RFC 5440 section 7.1).
    template <typename Visit>
    void tlvs(Visit visit) {
        while (remaining() > 0) {
            const std::uint16_t type = u16();
            const std::size_t length = u16();
            Reader value(take(length));
            // The padding of a last sub-TLV lies outside its parent.
            skip(std::min(-length % 4, remaining()));
            visit(type, value);
        }
    }

private:
    // Out of line, so that every read is small enough to be inlined.
    [[noreturn, gnu::noinline]] static void throw_overrun() {
        throw Error(Fault::malformed_object, "a field runs past the end of what holds it");
    }

    std::span<const std::uint8_t> rest_;
};

// Big-endian writes to the end of a buffer, which has spare bytes after them until finish().
class Writer {
public:
    explicit Writer(Bytes& out) : out_(out), start_(out.size()), end_(start_) {}

    void finish() { out_.resize(end_); }
    std::size_t size() const { return end_ - start_; }

    [[gnu::always_inline]] void number(std::uint32_t value, std::size_t size) {
        store(extend(size), value, size);
    }
    void u8(std::uint8_t value) { number(value, 1); }
    void u16(std::uint16_t value) { number(value, 2); }
    void u32(std::uint32_t value) { number(value, 4); }
    void real(float value) { u32(std::bit_cast<std::uint32_t>(value)); }
    void zeros(std::size_t size) { extend(size); }
    void pad() { zeros(-size() % 4); }
    template <typename Range>
    void bytes(const Range& range) {
        std::copy(range.begin(), range.end(), extend(range.size()));
    }
    void address(const model::IpAddress& address) { bytes(address.bytes()); }

    // Fills in a length field of `size` bytes, once what it counts has been written.
    [[gnu::always_inline]] void set_length(std::size_t position, std::size_t size,
                                           std::size_t length) {
        if (length >> 8 * size != 0) {
            throw_too_long();
        }
        store(&out_[start_ + position], length, size);
    }

    template <typename WriteValue>
    void tlv(std::uint16_t type, WriteValue write_value) {
        u16(type);
        const std::size_t length_at = size();
        u16(0);
        write_value();
        set_length(length_at, 2, size() - length_at - 2);
        pad();
    }
    void optional_tlv(std::uint16_t type, const std::optional<std::uint32_t>& value) {
        if (value) {
            tlv(type, [&] { u32(*value); });
        }
    }
    template <std::ranges::range Range>
    void optional_tlv(std::uint16_t type, const std::optional<Range>& value) {
        if (value) {
            tlv(type, [&] { bytes(*value); });
        }
    }

private:
    static constexpr std::size_t kSpare = 512;

    static void store(std::uint8_t* at, std::uint64_t value, std::size_t size) {
        const std::uint32_t wire = htonl(value << (32 - 8 * size));
        std::memcpy(at, &wire, size);
    }
    [[noreturn, gnu::noinline]] static void throw_too_long() {
        throw std::length_error("too long for a PCEP length field");
    }

    // The new bytes are zeros.
    [[gnu::always_inline]] std::uint8_t* extend(std::size_t size) {
        if (end_ + size > out_.size()) [[unlikely]] {
            grow(size);
        }
        return out_.data() + std::exchange(end_, end_ + size);
    }
    [[gnu::noinline]] void grow(std::size_t size) { out_.resize(end_ + size + kSpare); }

    Bytes& out_;
    std::size_t start_;
    std::size_t end_;
};

constexpr bool has(std::uint32_t flags, std::uint32_t mask) {
    return (flags & mask) != 0;
}

constexpr std::uint32_t flag(bool set, std::uint32_t mask) {
    return set ? mask : 0;
}

}  // namespace braid::pcep::codec
