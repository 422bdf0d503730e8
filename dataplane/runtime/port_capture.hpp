#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "dataplane/runtime/capture_filter.hpp"
#include "dataplane/tables/neighbor.hpp"

namespace braid::runtime {

class CaptureLane;
class CaptureTaps;

struct CaptureSettings {
    tables::PortId port = 0;
    bool received = true;
    bool sent = true;
    std::uint32_t snap_length = UINT16_MAX;
    std::uint64_t count = UINT64_MAX;
    std::optional<std::chrono::microseconds> duration;
    CaptureFilter filter{""};
};

struct CapturedFrame {
    std::chrono::steady_clock::time_point time;
    std::uint32_t length = 0;  // before it was cut to the snap length
    bool is_sent = false;
};

// Copies of a port's frames, which each worker puts into a ring of its own. What finds the ring
// full is counted, and missing from the capture alone. For the control thread; it may outlive the
// data plane.
class PortCapture {
public:
    static constexpr std::size_t kMostAtOnce = 8;

    // Throws std::length_error if there are too many.
    PortCapture(const std::shared_ptr<CaptureTaps>& taps, const CaptureSettings& settings);
    ~PortCapture();
    PortCapture(const PortCapture&) = delete;
    PortCapture& operator=(const PortCapture&) = delete;

    // The oldest frame that waits, whose bytes go to `bytes`.
    std::optional<CapturedFrame> next(std::vector<std::uint8_t>& bytes);
    // The count and the duration do this by themselves. What has been copied can still be read.
    void stop();
    // Nothing waits, and no worker can add more.
    bool is_over();
    std::uint64_t dropped() const;

private:
    CaptureLane* oldest() const;

    std::weak_ptr<CaptureTaps> taps_;
    const tables::PortId port_;
    const std::chrono::steady_clock::time_point end_;
    std::uint64_t left_;
    std::vector<std::shared_ptr<CaptureLane>> lanes_;  // by worker
    std::shared_ptr<const bool> workers_have_left_;    // null until it stops
};

}  // namespace braid::runtime
