#pragma once

#include <mutex>

#include "dataplane/runtime/eal.hpp"

namespace braid::bench {

inline void require_eal() {
    static std::once_flag started;
    std::call_once(started, [] {
        constexpr unsigned kMegabytes = 512;
        runtime::start_eal({}, runtime::Placement({.workers = 1}).workers(), kMegabytes);
    });
}

}  // namespace braid::bench
