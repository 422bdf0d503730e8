#pragma once

#include <memory>
#include <span>
#include <vector>

#include "dataplane/runtime/buffer_pool.hpp"
#include "dataplane/runtime/journey.hpp"
#include "dataplane/stages/stages.hpp"

namespace braid::runtime {

// Takes a frame through the workers' stages and tables, but with buffers, counters, ports and a
// host stack of its own, so that nothing is counted or sent. For the control thread: only that
// frees what the tables hold, so it needs no grace period.
class DryRun {
public:
    // `worker` and `ports` are a worker's.
    DryRun(tables::Tables& tables, const stages::Context::Settings& worker,
           std::vector<stages::EgressPort> ports);

    Journey follow(tables::PortId port, const stages::FrameFilter& filter,
                   std::span<const std::uint8_t> frame);

private:
    void make_pool(unsigned count);

    const tables::Tables& tables_;
    tables::TrafficCounters counters_;
    host::Channel control_{host::Lane::control, 1};
    host::Channel liveness_{host::Lane::liveness, 1};
    stages::Context::Settings settings_;
    std::vector<stages::EgressPort> ports_;
    const unsigned data_room_;
    std::unique_ptr<BufferPool> pool_;
};

}  // namespace braid::runtime
