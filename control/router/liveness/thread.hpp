#pragma once

#include <thread>
#include <variant>

#include "control/router/liveness/engine.hpp"
#include "control/router/liveness/mailbox.hpp"

namespace braid::router::bfd {

struct Watch {
    tables::NeighborId alias = 0;
    tables::NeighborId hop = 0;
    ProbedPath path;
};

struct ReturnOver {
    tables::NeighborId alias = 0;
    Segments way_back;
};

// A neighbor whose BFD has changed.
struct Peering {
    tables::NeighborId id = 0;
    config::Neighbor neighbor;
    bool is_in_use = false;
};

// It comes back as news once the thread has let go of the alias or the neighbor.
struct Unwatch {
    tables::NeighborId id = 0;
};

struct Stop {};

using Order = std::variant<Watch, ReturnOver, Peering, Unwatch, Stop>;
using News = std::variant<Report, Unwatch>;

// Runs the engine between the workers and the neighbor board. It never logs, as a log can block.
class Thread {
public:
    Thread(const config::RouterConfig& config, const Interfaces& interfaces,
           runtime::Dataplane& dataplane);
    ~Thread();

    // Orders wait for this. The tables must hold the router's SIDs by now.
    void start();
    // Returns once the neighbors have been told and the thread has ended.
    void stop();

    void order(Order order);
    std::vector<News> take_news() { return news_.take(); }
    const Counters& counters() const { return counters_; }

private:
    void run();
    void obey(Now now);
    void report(const Report& report);
    void sleep_until(Time time) const;

    const config::RouterConfig& config_;
    const Interfaces& interfaces_;
    runtime::Dataplane& dataplane_;
    host::Channel& channel_;
    Mailbox<Order> orders_;
    Mailbox<News> news_;
    Counters counters_;
    host::Doorbell doorbell_;
    std::optional<Engine> engine_;
    Time ends_at_ = Time::max();
    std::thread thread_;
};

}  // namespace braid::router::bfd
