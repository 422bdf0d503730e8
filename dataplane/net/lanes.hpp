#pragma once

#include <array>
#include <cstdint>
#include <type_traits>
#include <utility>

#include <immintrin.h>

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

// Where nothing is inlined, a function with a target of its own is called from one without. So
// vectors pass by reference, and may be aligned to no more than 16 bytes.
inline unsigned top_bits(const Lanes4& lanes) {
    return _mm_movemask_ps(reinterpret_cast<__m128>(lanes));
}

[[gnu::target("avx2")]] inline unsigned top_bits(const Lanes8& lanes) {
    return _mm256_movemask_ps(_mm256_loadu_ps(reinterpret_cast<const float*>(&lanes)));
}

[[gnu::target("avx512f")]] inline unsigned top_bits(const Lanes16& lanes) {
    return _mm512_cmplt_epi32_mask(_mm512_loadu_si512(&lanes), _mm512_setzero_si512());
}

template <std::size_t kSize>
struct Bytes {
    using Vector [[gnu::vector_size(kSize)]] = std::uint8_t;
};

template <typename Lanes, std::size_t... Byte>
Lanes swap_bytes(Lanes lanes, std::index_sequence<Byte...>) {
    const auto bytes = reinterpret_cast<typename Bytes<sizeof(Lanes)>::Vector>(lanes);
    return reinterpret_cast<Lanes>(__builtin_shufflevector(bytes, bytes, (Byte ^ 3)...));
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

template <typename Lanes>
std::uint32_t sum(Lanes lanes) {
    if constexpr (kLaneCount<Lanes> == 4) {
        return lanes[0] + lanes[1] + lanes[2] + lanes[3];
    } else {
        using Half = std::conditional_t<kLaneCount<Lanes> == 8, Lanes4, Lanes8>;
        const auto halves = load<std::array<Half, 2>>(&lanes);
        return sum(halves[0] + halves[1]);
    }
}

// Between network and host order.
template <typename Lanes>
Lanes swap_bytes(Lanes lanes) {
    return detail::swap_bytes(lanes, std::make_index_sequence<sizeof(Lanes)>{});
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

// For any number.
template <typename A>
A is_zero(A a) {
    return (a - 1) & ~a;
}

// All ones where `test` holds, else zero.
template <typename A>
A to_mask(A test) {
    return -(test >> 31);
}

template <typename A>
A blend(A test, std::type_identity_t<A> if_true, std::type_identity_t<A> if_false) {
    return ((if_true ^ if_false) & to_mask(test)) ^ if_false;
}

// Bit n says whether `test` holds in lane n.
template <typename Lanes>
unsigned to_bits(Lanes test) {
    return detail::top_bits(test);
}

template <typename Lanes>
bool any(Lanes test) {
    return to_bits(test) != 0;
}

}  // namespace braid::net
