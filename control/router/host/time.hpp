#pragma once

#include <chrono>

namespace braid::router {

using Time = std::chrono::steady_clock::time_point;

inline constexpr Time kNever = Time::max();

}  // namespace braid::router
