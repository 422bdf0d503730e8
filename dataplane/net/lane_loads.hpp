#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>

#include "dataplane/net/lanes.hpp"

// Loads from a different address for each lane. They are made of plain loads and shuffles, which on
// most CPUs are quicker than the gather instructions.
namespace braid::net {
namespace detail {

// Puts vectors of four side by side. The compiler's own ways take twice the instructions.
inline void join(Lanes4& whole, const std::array<Lanes4, 1>& parts) {
    whole = parts[0];
}

[[gnu::target("avx2")]] inline void join(Lanes8& whole, const std::array<Lanes4, 2>& parts) {
    _mm256_storeu_si256(reinterpret_cast<__m256i_u*>(&whole),
                        _mm256_set_m128i(__m128i(parts[1]), __m128i(parts[0])));
}

[[gnu::target("avx512f")]] inline void join(Lanes16& whole, const std::array<Lanes4, 4>& parts) {
    __m512i row = _mm512_maskz_broadcast_i32x4(0xffff, __m128i(parts[0]));
    row = _mm512_mask_broadcast_i32x4(row, 0x00f0, __m128i(parts[1]));
    row = _mm512_mask_broadcast_i32x4(row, 0x0f00, __m128i(parts[2]));
    _mm512_storeu_si512(&whole, _mm512_mask_broadcast_i32x4(row, 0xf000, __m128i(parts[3])));
}

// Lanes n to n + 3 are read(n).
template <typename Lanes, typename Read>
Lanes from_fours(Read read) {
    return [&]<std::size_t... Part>(std::index_sequence<Part...>) {
        Lanes whole;
        join(whole, std::array<Lanes4, sizeof...(Part)>{read(4 * Part)...});
        return whole;
    }
    (std::make_index_sequence<kLaneCount<Lanes> / 4>{});
}

// Within each group of four lanes, picks words A to D of the eight in `x` and `y`.
template <int A, int B, int C, int D, typename Lanes>
Lanes pick(Lanes x, Lanes y) {
    constexpr int kCount = kLaneCount<Lanes>;
    constexpr auto at = [](int word) { return word < 4 ? word : word - 4 + kCount; };
    constexpr int a = at(A), b = at(B), c = at(C), d = at(D);
    if constexpr (kCount == 4) {
        return __builtin_shufflevector(x, y, a, b, c, d);
    } else if constexpr (kCount == 8) {
        return __builtin_shufflevector(x, y, a, b, c, d, a + 4, b + 4, c + 4, d + 4);
    } else {
        return __builtin_shufflevector(x, y, a, b, c, d, a + 4, b + 4, c + 4, d + 4, a + 8, b + 8,
                                       c + 8, d + 8, a + 12, b + 12, c + 12, d + 12);
    }
}

template <typename Lanes, typename Read>
std::array<Lanes, 4> transpose(Read read) {
    const auto row = [&](unsigned first) {
        return from_fours<Lanes>([&](unsigned lane) { return read(first + lane); });
    };
    const Lanes a = row(0), b = row(1), c = row(2), d = row(3);
    const auto ab_low = pick<0, 4, 1, 5>(a, b), ab_high = pick<2, 6, 3, 7>(a, b);
    const auto cd_low = pick<0, 4, 1, 5>(c, d), cd_high = pick<2, 6, 3, 7>(c, d);
    return {pick<0, 1, 4, 5>(ab_low, cd_low), pick<2, 3, 6, 7>(ab_low, cd_low),
            pick<0, 1, 4, 5>(ab_high, cd_high), pick<2, 3, 6, 7>(ab_high, cd_high)};
}

// x86 tears no aligned part of an aligned vector, so it may hold atomics.
[[gnu::no_sanitize_thread]] inline Lanes4 load_aligned(const void* from) {
    using Aliasing [[gnu::may_alias]] = Lanes4;
    return *static_cast<const Aliasing*>(from);
}

}  // namespace detail

// Lane n of result w is word w of the 16 bytes at locate(n).
template <typename Lanes, typename Locate>
std::array<Lanes, 4> load_words(Locate locate) {
    return detail::transpose<Lanes>([&](unsigned lane) { return load<Lanes4>(locate(lane)); });
}

// The same for 16 aligned bytes of a table, which another thread may write.
template <typename Lanes, typename Locate>
std::array<Lanes, 4> load_aligned_words(Locate locate) {
    return detail::transpose<Lanes>(
        [&](unsigned lane) { return detail::load_aligned(locate(lane)); });
}

// Lane n is read(n).
template <typename Lanes, typename Read>
Lanes lanes_from(Read read) {
    return detail::from_fours<Lanes>([&](unsigned lane) {
        return Lanes4{read(lane), read(lane + 1), read(lane + 2), read(lane + 3)};
    });
}

template <typename Lanes>
Lanes look_up(const std::atomic<std::uint32_t>* table, const std::uint32_t* indexes) {
    return lanes_from<Lanes>(
        [=](unsigned lane) { return table[indexes[lane]].load(std::memory_order_acquire); });
}

}  // namespace braid::net
