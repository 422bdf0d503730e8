#include "dataplane/runtime/capture_taps.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include <fmt/format.h>
#include <rte_ethdev.h>

namespace braid::runtime {
namespace {

// The workers share this among them.
constexpr std::size_t kCaptureBytes = 16 << 20;

// Immutable once published.
class CapturingTap final : public stages::Tap {
public:
    explicit CapturingTap(CaptureTaps::Lanes lanes) : lanes_(std::move(lanes)) {}

    void receive(std::span<rte_mbuf* const> burst) override { copy(burst, false); }

    // Only the device knows which frames it takes, and it may free them at once. So they are held
    // until it has said, and one that it refuses is copied when it is offered again.
    unsigned transmit(const stages::EgressPort& port, std::span<rte_mbuf*> burst) override {
        const bool is_wanted =
            std::ranges::any_of(lanes_, [](const auto& lane) { return lane->wants(true); });
        const std::span held = burst.first(is_wanted ? burst.size() : 0);
        for (rte_mbuf* mbuf : held) {
            rte_pktmbuf_refcnt_update(mbuf, 1);
        }
        const unsigned sent = rte_eth_tx_burst(port.device, port.queue, burst.data(), burst.size());
        copy(burst.first(sent), true);
        rte_pktmbuf_free_bulk(held.data(), held.size());
        return sent;
    }

private:
    void copy(std::span<rte_mbuf* const> burst, bool is_sent) const {
        for (const auto& lane : lanes_) {
            if (lane->wants(is_sent)) {
                lane->copy(burst, is_sent);
            }
        }
    }

    const CaptureTaps::Lanes lanes_;
};

}  // namespace

CaptureLane::CaptureLane(CaptureSettings settings, std::chrono::steady_clock::time_point end,
                         std::size_t ring_bytes)
    : ring(ring_bytes),
      settings_(std::move(settings)),
      end_(end),
      left_(settings_.count),
      joined_(UINT16_MAX) {}

void CaptureLane::copy(std::span<rte_mbuf* const> burst, bool is_sent) {
    const auto now = std::chrono::steady_clock::now();
    for (const rte_mbuf* mbuf : burst) {
        if (left_ == 0 || now >= end_) {
            return;
        }
        const std::uint32_t length = std::min<std::size_t>(mbuf->pkt_len, joined_.size());
        const std::span frame(
            static_cast<const std::uint8_t*>(rte_pktmbuf_read(mbuf, 0, length, joined_.data())),
            length);
        if (!settings_.filter.takes(frame)) {
            continue;
        }
        if (ring.push({now, mbuf->pkt_len, is_sent},
                      frame.first(std::min(length, settings_.snap_length)))) {
            --left_;
        } else {
            dropped.add(1);
        }
    }
}

CaptureTaps::Lanes CaptureTaps::attach(const CaptureSettings& settings,
                                       std::chrono::steady_clock::time_point end) {
    collect();
    std::erase_if(first_lanes_, [](const auto& lane) { return lane.expired(); });
    if (first_lanes_.size() >= PortCapture::kMostAtOnce) {
        throw std::length_error(fmt::format("the limit of {} captures at once has been reached",
                                            PortCapture::kMostAtOnce));
    }
    Lanes lanes(workers_.size());
    for (auto& lane : lanes) {
        lane = std::make_shared<CaptureLane>(settings, end, kCaptureBytes / workers_.size());
    }
    first_lanes_.push_back(lanes.front());
    captures_[settings.port].push_back(lanes);
    publish(settings.port);
    return lanes;
}

std::shared_ptr<const bool> CaptureTaps::detach(tables::PortId port, const Lanes& lanes) {
    std::erase(captures_[port], lanes);
    return publish(port);
}

std::shared_ptr<const bool> CaptureTaps::publish(tables::PortId port) {
    auto old = std::exchange(published_[port], {});
    for (std::size_t worker = 0; worker < workers_.size(); ++worker) {
        Lanes own;
        for (const Lanes& capture : captures_[port]) {
            own.push_back(capture[worker]);
        }
        published_[port].push_back(own.empty() ? nullptr
                                               : std::make_shared<CapturingTap>(std::move(own)));
        workers_[worker]->set_tap(port, published_[port].back().get());
    }
    const auto is_retired = std::make_shared<bool>(false);
    reclaimer_.defer([old = std::move(old), is_retired] { *is_retired = true; });
    return is_retired;
}

}  // namespace braid::runtime
