#pragma once

#include <functional>

namespace braid::runtime {

// When a memif's peer leaves, DPDK 22.11 unmaps the rings on its interrupt thread, whether or not a
// worker is in the middle of reading them. While this object lives, `on_disconnect` runs after the
// driver has marked the link down and before it unmaps; it must wait for the workers. It may also
// run at other times. One guard can exist at a time.
class MemifGuard {
public:
    explicit MemifGuard(std::function<void()> on_disconnect);
    ~MemifGuard();
    MemifGuard(const MemifGuard&) = delete;
    MemifGuard& operator=(const MemifGuard&) = delete;
};

}  // namespace braid::runtime
