#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "dataplane/host/channel.hpp"
#include "dataplane/runtime/neighbor_board.hpp"
#include "dataplane/runtime/settings.hpp"
#include "dataplane/tables/tables.hpp"

namespace braid::runtime {

class PortCapture;
struct CaptureSettings;
struct Journey;

struct PortStatus {
    net::Mac mac{};
    std::uint16_t mtu = 0;
    bool enabled = false;
    bool link = false;
    bool has_far_end = false;  // what it sends reaches someone, and not just a file or a sink
    unsigned rx_queues = 0;
    unsigned tx_queues = 0;
    tables::Traffic received;
    tables::Traffic sent;
    std::uint64_t rx_missed = 0;  // lost in the device, before any worker saw them
};

// At rest, received + copies + from_control = sent + queued + to_control + the drops.
struct WorkerStatus {
    unsigned cpu = 0;
    int numa_node = 0;
    std::uint64_t received = 0;
    std::uint64_t copies = 0;
    std::uint64_t sent = 0;
    std::uint64_t queued = 0;
    std::uint64_t to_control = 0;
    std::uint64_t from_control = 0;
    // By host::Kind.
    std::array<std::uint64_t, host::kKindCount> punted{};
    std::array<std::uint64_t, host::kKindCount> limited{};
    std::array<std::uint64_t, tables::kMaxPorts> resolution_limited{};  // ARP and ND, by port
    std::vector<std::pair<std::string_view, std::uint64_t>> drops;
    unsigned buffers = 0;
    unsigned buffers_in_use = 0;
    double busy_seconds = 0;  // neither asleep nor polling empty queues
};

// The data plane, as the control thread sees it. There is one in a process.
class Dataplane {
public:
    // Opens the ports and reads their links, but reads no packet. Throws, naming the cause.
    // `on_liveness_change` may be called on any thread.
    Dataplane(const Settings& settings, std::function<void()> on_liveness_change);
    ~Dataplane();

    tables::Tables& tables();
    NeighborBoard& neighbors();
    const NeighborBoard& neighbors() const;
    host::Channel& channel(host::Lane lane);
    // Starts the workers. Fill the tables first, so that no packet meets an empty one.
    void start();

    void set_enabled(tables::PortId port, bool enabled);

    // What workers would do with that frame on that port. It counts nothing and sends nothing.
    Journey dry_run(tables::PortId port, std::span<const std::uint8_t> frame);
    // Throws std::length_error if too many run.
    std::unique_ptr<PortCapture> capture(const CaptureSettings& settings);

    // Enabled, with a link. Unlike port_status(), it asks nothing of the device.
    bool is_up(tables::PortId id) const;
    PortStatus port_status(tables::PortId id) const;
    std::vector<WorkerStatus> worker_status() const;
    // How often each has been around its queues. For any thread.
    std::vector<std::uint64_t> worker_rounds() const;
    net::VectorCode vector_code() const;

private:
    class Parts;
    std::unique_ptr<Parts> parts_;
};

}  // namespace braid::runtime
