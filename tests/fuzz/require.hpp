#pragma once

#include <cstdio>
#include <cstdlib>

namespace braid::fuzz {

inline void require(bool condition, const char* otherwise) {
    if (!condition) {
        std::fprintf(stderr, "%s\n", otherwise);
        std::abort();
    }
}

}  // namespace braid::fuzz
