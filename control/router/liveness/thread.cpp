#include "control/router/liveness/thread.hpp"

#include <poll.h>

#include "dataplane/runtime/urgent_thread.hpp"

namespace braid::router::bfd {
namespace {

// More than a worker's queue holds, so that no session times out while its packet waits there.
constexpr unsigned kPacketsAtOnce = 4096;
// For neighbors to hear of the end and take their traffic elsewhere.
constexpr std::chrono::milliseconds kFarewell{50};

}  // namespace

Thread::Thread(const config::RouterConfig& config, const Interfaces& interfaces,
               runtime::Dataplane& dataplane)
    : config_(config),
      interfaces_(interfaces),
      dataplane_(dataplane),
      channel_(dataplane.channel(host::Lane::liveness)) {}

Thread::~Thread() {
    stop();
}

void Thread::start() {
    engine_.emplace(config_, interfaces_, dataplane_.tables(), counters_,
                    Engine::Outputs{[this](const Outgoing& outgoing) {
                                        return channel_.send(outgoing.injection, outgoing.bytes);
                                    },
                                    [this](const Report& change) { report(change); }});
    thread_ = std::thread([this] { run(); });
}

void Thread::stop() {
    if (thread_.joinable()) {
        order(Stop{});
        thread_.join();
    }
}

void Thread::order(Order order) {
    if (orders_.post(std::move(order))) {
        doorbell_.ring();
    }
}

void Thread::run() {
    runtime::become_urgent("liveness");
    StallMeter meter;
    for (Time expected = Clock::now(); Clock::now() < ends_at_;) {
        const Now now = meter.read(Clock::now(), expected, dataplane_.worker_rounds());
        counters_.stalled_ms = now.stalled / std::chrono::milliseconds(1);
        obey(now);
        for (unsigned count = 0; count < kPacketsAtOnce; ++count) {
            const auto punted = channel_.receive();
            if (!punted) {
                break;
            }
            engine_->receive(*punted, now);
        }
        engine_->advance(now);
        expected = std::min(engine_->due(), ends_at_);
        sleep_until(expected);
    }
}

void Thread::obey(Now now) {
    for (const Order& order : orders_.take()) {
        if (const auto* watch = std::get_if<Watch>(&order)) {
            engine_->watch(watch->alias, watch->path, watch->hop, now);
        } else if (const auto* change = std::get_if<ReturnOver>(&order)) {
            engine_->return_over(change->alias, change->way_back);
        } else if (const auto* peering = std::get_if<Peering>(&order)) {
            engine_->set_neighbor(peering->id, peering->neighbor, peering->is_in_use, now);
            if (!peering->neighbor.bfd) {
                dataplane_.neighbors().testify(peering->id, runtime::NeighborBoard::Witness::probe,
                                               Verdict::good);
            }
        } else if (const auto* unwatch = std::get_if<Unwatch>(&order)) {
            engine_->unwatch(unwatch->id, now);
            news_.post(*unwatch);
        } else {
            ends_at_ = engine_->shut_down(now) ? Clock::now() + kFarewell : now.real;
        }
    }
}

// The news first, so that the control thread finds it when the board wakes it. Forwarding goes on
// as it was while the router stops.
void Thread::report(const Report& report) {
    news_.post(report);
    if (report.status.state != State::admin_down) {
        dataplane_.neighbors().testify(report.id, runtime::NeighborBoard::Witness::probe,
                                       report.status.verdict);
    }
}

void Thread::sleep_until(Time time) const {
    using namespace std::chrono_literals;
    const Clock::duration left = std::max(time - Clock::now(), Clock::duration::zero());
    const timespec timeout{left / 1s, left % 1s / 1ns};
    std::array<pollfd, 2> bells{
        {{channel_.descriptor(), POLLIN, 0}, {doorbell_.descriptor(), POLLIN, 0}}};
    ppoll(bells.data(), bells.size(), time == Time::max() ? nullptr : &timeout, nullptr);
    if (bells[1].revents != 0) {
        doorbell_.silence();
    }
}

}  // namespace braid::router::bfd
