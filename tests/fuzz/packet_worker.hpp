#pragma once

#include <string>
#include <vector>

#include "dataplane/runtime/buffer_pool.hpp"
#include "dataplane/runtime/dataplane.hpp"
#include "dataplane/stages/stages.hpp"
#include "tests/fuzz/packet_input.hpp"

namespace braid::fuzz {

// A worker's stages on the caller's thread, with the data plane's own tables and null ports.
// Every call requires that the counters add up, and that every buffer is back.
class HandWorker {
public:
    using Sent = std::vector<std::pair<unsigned, std::string>>;  // port and frame, sorted

    HandWorker(runtime::Dataplane& dataplane, const runtime::Settings& settings,
               net::VectorCode code);

    Sent receive(const std::vector<router::Bytes>& frames, const Conditions& conditions);
    void send_for_host_stack(host::Channel& channel);

private:
    void arrive(const router::Bytes& frame, rte_mbuf* mbuf) const;
    Sent finish();

    const runtime::Settings& settings_;
    const std::atomic<bool> is_open_{true};
    runtime::BufferPool pool_;
    std::unique_ptr<stages::Context> context_;
    std::uint64_t received_ = 0;
};

}  // namespace braid::fuzz
