#pragma once

#include <chrono>
#include <deque>
#include <mutex>
#include <vector>

#include "dataplane/runtime/link_notices.hpp"
#include "dataplane/runtime/memif_guard.hpp"
#include "dataplane/runtime/neighbor_board.hpp"
#include "dataplane/runtime/port.hpp"
#include "dataplane/tables/tables.hpp"

namespace braid::runtime {

// Turns link and administrative state into the ports' gates and the neighbors' liveness words. It
// runs on DPDK's interrupt thread and that of LinkNotices, so a failover never waits for the
// control thread.
class LinkMonitor {
public:
    struct State {
        bool enabled = false;
        bool link = false;

        bool operator==(const State&) const = default;
    };

    LinkMonitor(std::deque<Port>& ports, const tables::Reclaimer& reclaimer,
                NeighborBoard& neighbors, const Settings& settings);
    ~LinkMonitor();

    void set_enabled(tables::PortId port, bool enabled);
    State state(tables::PortId port) const;

    // For the drivers' events.
    void refresh_all();
    void give_up(std::uint16_t device, const char* why);

private:
    using Clock = std::chrono::steady_clock;

    struct Watch {
        Port* port = nullptr;
        State state;
        tables::Liveness liveness = tables::Liveness::down;
        bool has_failed = false;  // a port that comes up for the first time is not held
        Clock::time_point held_until;
    };

    static void on_alarm(void* monitor);
    void listen_to_kernel();
    void reconnect_clients();
    void keep_counters_fresh();
    void refresh(Watch& watch, bool enabled);
    void set_liveness(Watch& watch, tables::Liveness liveness);

    const tables::Reclaimer& reclaimer_;
    Clock::duration hold_time_;
    NeighborBoard& neighbors_;
    mutable std::mutex mutex_;
    std::vector<Watch> watches_;
    std::vector<Clock::time_point> next_calls_;  // by port; the interrupt thread's own
    Clock::time_point next_counter_reading_;     // likewise
    std::optional<MemifGuard> memif_guard_;
    std::optional<LinkNotices> notices_;
};

}  // namespace braid::runtime
