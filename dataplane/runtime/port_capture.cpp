#include "dataplane/runtime/port_capture.hpp"

#include "dataplane/runtime/capture_taps.hpp"

namespace braid::runtime {

PortCapture::PortCapture(const std::shared_ptr<CaptureTaps>& taps, const CaptureSettings& settings)
    : taps_(taps),
      port_(settings.port),
      end_(settings.duration ? std::chrono::steady_clock::now() + *settings.duration
                             : std::chrono::steady_clock::time_point::max()),
      left_(settings.count),
      lanes_(taps->attach(settings, end_)) {}

PortCapture::~PortCapture() {
    stop();
}

std::optional<CapturedFrame> PortCapture::next(std::vector<std::uint8_t>& bytes) {
    CaptureLane* lane = oldest();
    if (lane == nullptr) {
        return std::nullopt;
    }
    const auto front = *lane->ring.front();
    bytes.resize(front.length);
    lane->ring.pop(bytes.data());
    if (--left_ == 0) {
        stop();
    }
    return front.header;
}

void PortCapture::stop() {
    if (const auto taps = taps_.lock(); taps && !workers_have_left_) {
        workers_have_left_ = taps->detach(port_, lanes_);
    }
}

bool PortCapture::is_over() {
    if (std::chrono::steady_clock::now() >= end_) {
        stop();
    }
    if (const auto taps = taps_.lock()) {
        taps->collect();
        if (!workers_have_left_ || !*workers_have_left_) {
            return false;
        }
    }
    return oldest() == nullptr;
}

std::uint64_t PortCapture::dropped() const {
    std::uint64_t frames = 0;
    for (const auto& lane : lanes_) {
        frames += lane->dropped.read();
    }
    return frames;
}

CaptureLane* PortCapture::oldest() const {
    CaptureLane* best = nullptr;
    for (const auto& lane : lanes_) {
        if (const auto* front = lane->ring.front();
            left_ != 0 && front != nullptr &&
            (best == nullptr || front->header.time < best->ring.front()->header.time)) {
            best = lane.get();
        }
    }
    return best;
}

}  // namespace braid::runtime
