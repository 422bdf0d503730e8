#include "dataplane/runtime/link_monitor.hpp"

#include <algorithm>
#include <array>
#include <system_error>

#include <rte_alarm.h>
#include <rte_ethdev.h>
#include <spdlog/spdlog.h>

#include "dataplane/runtime/eal.hpp"

namespace braid::runtime {
namespace {

using namespace std::chrono_literals;
using tables::Liveness;

// For hold times, and for drivers that raise no interrupt.
constexpr std::chrono::microseconds kPollInterval = 10ms;
constexpr auto kReconnectInterval = 50ms;
constexpr auto kHandshakeTime = 500ms;
constexpr auto kCounterInterval = 1min;

constexpr std::array kDeviceEvents{RTE_ETH_EVENT_INTR_LSC, RTE_ETH_EVENT_INTR_RESET,
                                   RTE_ETH_EVENT_INTR_RMV};

// A driver may raise the event while it is being asked for its link, under the monitor's lock.
thread_local bool is_asking_for_link = false;

int on_device_event(std::uint16_t device, rte_eth_event_type event, void* monitor,
                    void* /*result*/) {
    auto& self = *static_cast<LinkMonitor*>(monitor);
    if (event != RTE_ETH_EVENT_INTR_LSC) {
        self.give_up(device, event == RTE_ETH_EVENT_INTR_RESET ? "was reset" : "was removed");
    } else if (!is_asking_for_link) {
        self.refresh_all();
    }
    return 0;
}

}  // namespace

LinkMonitor::LinkMonitor(std::deque<Port>& ports, const tables::Reclaimer& reclaimer,
                         NeighborBoard& neighbors, const Settings& settings)
    : reclaimer_(reclaimer),
      hold_time_(settings.hold_time),
      neighbors_(neighbors),
      next_calls_(ports.size()) {
    for (Port& port : ports) {
        watches_.push_back({.port = &port, .state = {.enabled = port.settings().enabled}});
    }
    memif_guard_.emplace([this] {
        refresh_all();
        reclaimer_.await_workers();
    });
    run_on_interrupt_thread([this] {
        for (const rte_eth_event_type event : kDeviceEvents) {
            rte_eth_dev_callback_register(RTE_ETH_ALL, event, on_device_event, this);
        }
        on_alarm(this);
    });
    if (std::ranges::any_of(ports, [](const Port& port) {
            return port.device().driver() == DeviceString::Driver::af_packet;
        })) {
        listen_to_kernel();
    }
}

LinkMonitor::~LinkMonitor() {
    run_on_interrupt_thread([this] {
        rte_eal_alarm_cancel(on_alarm, this);
        for (const rte_eth_event_type event : kDeviceEvents) {
            rte_eth_dev_callback_unregister(RTE_ETH_ALL, event, on_device_event, this);
        }
    });
}

void LinkMonitor::set_enabled(tables::PortId port, bool enabled) {
    const std::lock_guard lock(mutex_);
    refresh(watches_[port], enabled);
}

LinkMonitor::State LinkMonitor::state(tables::PortId port) const {
    const std::lock_guard lock(mutex_);
    return watches_[port].state;
}

void LinkMonitor::on_alarm(void* monitor) {
    auto& self = *static_cast<LinkMonitor*>(monitor);
    self.refresh_all();
    self.neighbors_.end_holds();
    self.reconnect_clients();
    self.keep_counters_fresh();
    rte_eal_alarm_set(kPollInterval.count(), on_alarm, monitor);
}

void LinkMonitor::listen_to_kernel() {
    try {
        notices_.emplace([this] { refresh_all(); });
    } catch (const std::system_error& error) {
        spdlog::warn("{}; a lost carrier is noticed only by polling", error.what());
    }
}

void LinkMonitor::reconnect_clients() {
    const Clock::time_point now = Clock::now();
    for (std::size_t id = 0; id < watches_.size(); ++id) {
        Port& port = *watches_[id].port;
        if (port.needs_reconnecting() && now >= next_calls_[id] && !state(id).link) {
            next_calls_[id] = now + (port.reconnect() ? kHandshakeTime : kReconnectInterval);
        }
    }
}

void LinkMonitor::keep_counters_fresh() {
    if (const Clock::time_point now = Clock::now(); now >= next_counter_reading_) {
        next_counter_reading_ = now + kCounterInterval;
        for (const Watch& watch : watches_) {
            watch.port->keep_counters_fresh();
        }
    }
}

void LinkMonitor::give_up(std::uint16_t device, const char* why) {
    for (const Watch& watch : watches_) {
        if (watch.port->id() == device) {
            watch.port->give_up(why);
        }
    }
}

void LinkMonitor::refresh_all() {
    const std::lock_guard lock(mutex_);
    // In the order of repair, which is the order in which holds must end.
    std::vector<Watch*> order(watches_.size());
    std::ranges::transform(watches_, order.begin(), [](Watch& watch) { return &watch; });
    std::ranges::sort(order, std::greater{}, &Watch::liveness);
    for (Watch* watch : order) {
        refresh(*watch, watch->state.enabled);
    }
}

void LinkMonitor::refresh(Watch& watch, bool enabled) {
    Port& port = *watch.port;
    is_asking_for_link = true;
    const State state{.enabled = enabled, .link = port.has_link()};
    is_asking_for_link = false;
    if (state == watch.state) {
        if (is_held(watch.liveness) && Clock::now() >= watch.held_until) {
            set_liveness(watch, Liveness::up);
        }
        return;
    }
    watch.state = state;

    // In this order, no worker picks the port and then finds it shut.
    Port::Gate& gate = port.gate();
    if (state.enabled && state.link) {
        port.prepare_to_transmit();
        gate.transmits = true;
        watch.held_until = Clock::now() + hold_time_;
        set_liveness(watch,
                     watch.has_failed && hold_time_ > 0s ? neighbors_.next_hold() : Liveness::up);
        gate.reception = Reception::on;
    } else {
        watch.has_failed |= watch.liveness != Liveness::down;
        set_liveness(watch, Liveness::down);
        gate.reception =
            state.link && !port.device().replays_capture() ? Reception::drain : Reception::off;
        reclaimer_.await_workers();
        gate.transmits = false;
        reclaimer_.await_workers();
    }
    spdlog::log(state.enabled && !state.link ? spdlog::level::warn : spdlog::level::info,
                "port {:?} is {}", port.settings().name,
                !state.enabled
                    ? "down: disabled"
                    : (state.link ? "up: it is enabled and has a link" : "down: no link"));
}

void LinkMonitor::set_liveness(Watch& watch, Liveness liveness) {
    if (std::exchange(watch.liveness, liveness) != liveness) {
        neighbors_.set_port(&watch - watches_.data(), liveness);
    }
}

}  // namespace braid::runtime
