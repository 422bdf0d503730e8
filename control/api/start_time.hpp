#pragma once

#include <chrono>

namespace braid::api {

// The moment of its construction, from which a daemon's counters count.
struct StartTime {
    std::chrono::steady_clock::time_point steady = std::chrono::steady_clock::now();
    double unix_seconds =
        std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
};

}  // namespace braid::api
