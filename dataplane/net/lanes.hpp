#pragma once

#include <array>
#include <cstdint>
#include <type_traits>

#include "dataplane/net/byte_order.hpp"

// Vector code is written once, over the compiler's generic vectors, and compiled for each
// instruction set by with_vectors().
namespace braid::net {

enum class VectorCode : std::uint8_t { sse4, avx2, avx512 };

inline bool cpu_supports(VectorCode code) {
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
    const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                        __builtin_cpu_supports("avx512vl");
    return code == VectorCode::sse4 || (avx2 && (code == VectorCode::avx2 || avx512));
}

inline VectorCode best_vector_code() {
    if (cpu_supports(VectorCode::avx512)) {
        return VectorCode::avx512;
    }
    return cpu_supports(VectorCode::avx2) ? VectorCode::avx2 : VectorCode::sse4;
}

inline const char* name_of(VectorCode code) {
    return std::array{"sse4", "avx2", "avx512"}[static_cast<unsigned>(code)];
}

// Vectors of 32-bit words, one for each packet.
using Lanes4 [[gnu::vector_size(16)]] = std::uint32_t;
using Lanes8 [[gnu::vector_size(32)]] = std::uint32_t;
using Lanes16 [[gnu::vector_size(64)]] = std::uint32_t;

template <typename Lanes>
inline constexpr unsigned kLaneCount = sizeof(Lanes) / sizeof(std::uint32_t);

namespace detail {

// `flatten` inlines the whole job, so it takes on the target, and no function that other code
// could call is ever compiled for it.
template <typename Job>
[[gnu::flatten]] void run_sse4(Job job) {
    job(std::type_identity<Lanes4>{});
}

template <typename Job>
[[gnu::flatten, gnu::target("avx2,bmi,bmi2")]] void run_avx2(Job job) {
    job(std::type_identity<Lanes8>{});
}

template <typename Job>
[[gnu::flatten, gnu::target("avx512f,avx512bw,avx512vl,bmi,bmi2")]] void run_avx512(Job job) {
    job(std::type_identity<Lanes16>{});
}

// Four words from each of every fourth packet, side by side.
template <typename Lanes, typename Locate>
Lanes load_row(Locate locate, unsigned first) {
    if constexpr (kLaneCount<Lanes> == 4) {
        return load<Lanes4>(locate(first));
    } else if constexpr (kLaneCount<Lanes> == 8) {
        return __builtin_shufflevector(load_row<Lanes4>(locate, first),
                                       load_row<Lanes4>(locate, first + 4), 0, 1, 2, 3, 4, 5, 6, 7);
    } else {
        return __builtin_shufflevector(load_row<Lanes8>(locate, first),
                                       load_row<Lanes8>(locate, first + 8), 0, 1, 2, 3, 4, 5, 6, 7,
                                       8, 9, 10, 11, 12, 13, 14, 15);
    }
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

}  // namespace detail

// Calls job(std::type_identity<Lanes>) with the lanes of `code`, which the CPU must support.
template <typename Job>
void with_vectors(VectorCode code, Job job) {
    switch (code) {
    case VectorCode::sse4:
        return detail::run_sse4(job);
    case VectorCode::avx2:
        return detail::run_avx2(job);
    case VectorCode::avx512:
        return detail::run_avx512(job);
    }
}

// Transposes: lane n of result w is word w of the 16 bytes at locate(n).
template <typename Lanes, typename Locate>
std::array<Lanes, 4> load_words(Locate locate) {
    using detail::load_row, detail::pick;
    const auto a = load_row<Lanes>(locate, 0), b = load_row<Lanes>(locate, 1);
    const auto c = load_row<Lanes>(locate, 2), d = load_row<Lanes>(locate, 3);
    const auto ab_low = pick<0, 4, 1, 5>(a, b), ab_high = pick<2, 6, 3, 7>(a, b);
    const auto cd_low = pick<0, 4, 1, 5>(c, d), cd_high = pick<2, 6, 3, 7>(c, d);
    return {pick<0, 1, 4, 5>(ab_low, cd_low), pick<2, 3, 6, 7>(ab_low, cd_low),
            pick<0, 1, 4, 5>(ab_high, cd_high), pick<2, 3, 6, 7>(ab_high, cd_high)};
}

// Tests on numbers below 2^31, for words and lanes alike. The answer is the top bit; the others
// mean nothing. GCC splits the comparison operators into scalars in code that gains its target by
// inlining, so these subtract instead.
template <typename A, typename B>
auto is_less(A a, B b) {
    return a - b;
}

template <typename A>
A is_equal(A a, std::uint32_t b) {
    return (a ^ b) - 1;
}

// All ones where `test` holds, else zero.
template <typename A>
A to_mask(A test) {
    return -(test >> 31);
}

}  // namespace braid::net
