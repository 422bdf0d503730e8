#pragma once

#include <cstdint>

#include <smmintrin.h>

#include "dataplane/net/ethernet.hpp"
#include "dataplane/net/mpls.hpp"
#include "dataplane/tables/path_set.hpp"

namespace braid::stages {

// The most that is written in front of a packet's own headers.
inline constexpr unsigned kMaxRewrite =
    sizeof(net::EthernetHeader) + tables::kMaxLabels * net::Shim::kSize;

// Writes the path's labels in front of `payload`, four to a store. Each takes the TC and TTL of
// `shim`, and the innermost its S bit too. Up to 12 bytes before the stack are scribbled on, where
// the Ethernet header goes next.
inline void push_labels(const tables::Path& path, std::uint8_t* payload, net::Be32 shim) {
    constexpr unsigned kStep = tables::Path::kInnerBytes;
    constexpr std::uint32_t kBottom = net::Shim(0, true, 0).wire().raw();
    const __m128i outer_bits = _mm_set1_epi32(shim.raw() & ~kBottom);
    const __m128i inner_bits = _mm_insert_epi32(outer_bits, shim.raw(), 3);
    net::store(payload - kStep, _mm_or_si128(net::load<__m128i>(&path.inner_labels), inner_bits));
    for (unsigned done = kStep; done < path.stack_bytes; done += kStep)
        [[unlikely]] {
            const net::Be32* labels = path.detail->labels.end() - (done + kStep) / net::Shim::kSize;
            net::store(payload - done - kStep,
                       _mm_or_si128(net::load<__m128i>(labels), outer_bits));
        }
}

}  // namespace braid::stages
