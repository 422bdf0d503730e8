#include "control/router/inspect/capture.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "control/api/routes.hpp"
#include "control/config/scalars.hpp"
#include "control/router/inspect/interface_named.hpp"
#include "control/router/inspect/pcapng.hpp"
#include "dataplane/runtime/port_capture.hpp"

namespace braid::router::inspect {
namespace {

// The control thread does its other work between slices.
constexpr std::size_t kCaptureSliceBytes = 128 << 10;

class PcapngFeed final : public api::Feed {
public:
    PcapngFeed(std::unique_ptr<runtime::PortCapture> capture, std::string port,
               std::uint32_t snap_length)
        : capture_(std::move(capture)), port_(std::move(port)) {
        pcapng::begin(unsent_, port_, snap_length);
        spdlog::info("port {:?}: a capture starts", port_);
    }
    ~PcapngFeed() override {
        spdlog::info("port {:?}: a capture ends, with {} packets taken and {} dropped", port_,
                     packets_, capture_->dropped());
    }

    std::string take() override {
        while (unsent_.size() < kCaptureSliceBytes) {
            const auto frame = capture_->next(bytes_);
            if (!frame) {
                break;
            }
            pcapng::add_packet(unsent_, began_ + (frame->time - began_steadily_), bytes_,
                               frame->length, frame->is_sent);
            ++packets_;
        }
        if (!is_done_ && capture_->is_over()) {
            is_done_ = true;
            pcapng::end(unsent_, std::chrono::system_clock::now(), packets_, capture_->dropped());
        }
        return std::exchange(unsent_, {});
    }
    void finish() override { capture_->stop(); }
    bool is_done() const override { return is_done_; }

private:
    const std::unique_ptr<runtime::PortCapture> capture_;
    const std::string port_;
    const pcapng::Time began_ = std::chrono::system_clock::now();
    const std::chrono::steady_clock::time_point began_steadily_ = std::chrono::steady_clock::now();
    std::string unsent_;
    std::vector<std::uint8_t> bytes_;
    std::uint64_t packets_ = 0;
    bool is_done_ = false;
};

tables::PortId captured_port(const config::Value& name, const config::RouterConfig& config) {
    const config::Interface& interface = config.interfaces[interface_named(name, config)];
    if (interface.vlan != 0) {
        name.fail(fmt::format("{} is a VLAN; capture port {}, with the filter \"vlan {}\"",
                              config::quote(interface.name),
                              config::quote(config.ports[interface.port].name), interface.vlan));
    }
    return interface.port;
}

runtime::CaptureSettings capture_settings(const config::Value& request,
                                          const config::RouterConfig& config) {
    const config::Mapping keys(request,
                               {"port", "direction", "count", "duration", "snap-length", "filter"});
    runtime::CaptureSettings settings{.port = captured_port(keys.required("port"), config)};
    if (const auto direction = keys.find("direction")) {
        const std::size_t choice = config::to_choice(*direction, {"in", "out", "both", "rx", "tx"});
        settings.received = choice % 3 != 1;
        settings.sent = choice % 3 != 0;
    }
    keys.read("count", settings.count, config::to_number<std::uint64_t, 1>);
    keys.read("duration", settings.duration, config::to_microseconds);
    // 0 is all of it, as for tcpdump.
    if (const auto snap = keys.find("snap-length")) {
        const auto bytes = config::to_number<std::uint32_t>(*snap);
        settings.snap_length = std::min(bytes != 0 ? bytes : UINT32_MAX, settings.snap_length);
    }
    if (const auto filter = keys.find("filter")) {
        try {
            settings.filter = runtime::CaptureFilter(std::string(filter->text()));
        } catch (const std::invalid_argument& fault) {
            filter->fail(fault.what());
        }
    }
    return settings;
}

}  // namespace

std::shared_ptr<api::Feed> capture(const config::Value& request, const config::RouterConfig& config,
                                   runtime::Dataplane& dataplane) {
    const runtime::CaptureSettings settings = capture_settings(request, config);
    try {
        return std::make_shared<PcapngFeed>(dataplane.capture(settings),
                                            config.ports[settings.port].name, settings.snap_length);
    } catch (const std::length_error& limit) {
        throw api::Error(api::Status::unavailable, limit.what());
    }
}

}  // namespace braid::router::inspect
