#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "dataplane/host/record_ring.hpp"
#include "dataplane/runtime/port_capture.hpp"
#include "dataplane/stages/egress.hpp"
#include "dataplane/tables/reclaimer.hpp"

// The workers' side of captures.
namespace braid::runtime {

// One worker's part of one capture.
class CaptureLane {
public:
    CaptureLane(CaptureSettings settings, std::chrono::steady_clock::time_point end,
                std::size_t ring_bytes);

    // For the worker.
    bool wants(bool is_sent) const { return is_sent ? settings_.sent : settings_.received; }
    void copy(std::span<rte_mbuf* const> burst, bool is_sent);

    // The worker writes, and the control thread reads.
    host::RecordRing<CapturedFrame> ring;
    tables::Counter dropped;

private:
    const CaptureSettings settings_;
    const std::chrono::steady_clock::time_point end_;
    std::uint64_t left_;
    std::vector<std::uint8_t> joined_;  // room for a chain's segments
};

// Which captures each worker feeds on each port. For the control thread.
class CaptureTaps {
public:
    using Lanes = std::vector<std::shared_ptr<CaptureLane>>;

    CaptureTaps(std::vector<stages::Egress*> workers, tables::Reclaimer& reclaimer)
        : workers_(std::move(workers)), reclaimer_(reclaimer) {}

    // Returns a lane for each worker. Throws std::length_error.
    Lanes attach(const CaptureSettings& settings, std::chrono::steady_clock::time_point end);
    // The flag is set by a collect() once no worker can be writing to them.
    std::shared_ptr<const bool> detach(tables::PortId port, const Lanes& lanes);
    void collect() { reclaimer_.collect(); }

private:
    std::shared_ptr<const bool> publish(tables::PortId port);

    const std::vector<stages::Egress*> workers_;
    tables::Reclaimer& reclaimer_;
    std::array<std::vector<Lanes>, tables::kMaxPorts> captures_;
    std::array<std::vector<std::shared_ptr<stages::Tap>>, tables::kMaxPorts> published_;
    // Those that have stopped count too, for as long as they hold their rings.
    std::vector<std::weak_ptr<CaptureLane>> first_lanes_;
};

}  // namespace braid::runtime
