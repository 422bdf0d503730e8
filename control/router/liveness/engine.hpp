#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <set>
#include <unordered_map>

#include "control/router/forwarding/prober.hpp"
#include "control/router/liveness/neighbor_session.hpp"
#include "control/router/liveness/reflector.hpp"

namespace braid::router::bfd {

// One thread writes them; any may read.
struct Counters {
    std::atomic<std::uint64_t> sent{0};
    std::atomic<std::uint64_t> unsent{0};
    std::atomic<std::uint64_t> received{0};
    std::atomic<std::uint64_t> reflected{0};
    std::atomic<std::uint64_t> malformed{0};
    std::atomic<std::uint64_t> unmatched{0};
    std::atomic<std::uint64_t> stalled_ms{0};
    std::atomic<std::uint64_t> stretch{1};
};

// A session goes by the ID of the neighbor or alias that it speaks for.
struct Report {
    tables::NeighborId id = 0;
    std::uint32_t discriminator = 0;
    Status status;
};

// All sessions, their timers and the reflector. It takes packets and the time.
class Engine {
public:
    struct Outputs {
        std::function<bool(const Outgoing&)> send;  // false: there was no room
        std::function<void(const Report&)> report;  // at first, and with each change
    };

    // Starts a session with each neighbor that has `bfd`. Throws if it has no address to send from.
    Engine(const config::RouterConfig& config, const Interfaces& interfaces,
           const tables::Tables& tables, Counters& counters, Outputs outputs);

    // Starts, changes or ends its session, as its `bfd` says.
    void set_neighbor(tables::NeighborId id, const config::Neighbor& neighbor, bool is_in_use,
                      Now now);
    void watch(tables::NeighborId alias, const ProbedPath& path, tables::NeighborId hop, Now now);
    void return_over(tables::NeighborId alias, const Segments& way_back);
    // Nothing more is reported of that alias or neighbor.
    void unwatch(tables::NeighborId id, Now now);
    // Tells the neighbors, and returns whether there are any.
    bool shut_down(Now now);

    void receive(const host::Punted& punted, Now now);
    // Runs some of the timers that are due, so that packets are not kept waiting.
    void advance(Now now);
    Time due() const { return timers_.empty() ? Time::max() : timers_.begin()->first; }

private:
    struct Entry {
        std::unique_ptr<Session> session;
        Envelope envelope;
        Report report;
        Time due;
        std::uint64_t demand = 0;           // a path's probes in a thousand seconds
        tables::InterfaceId interface = 0;  // a neighbor's
        std::optional<Time> ends_at;  // until then it only tells the neighbor that it has ended
    };

    std::uint32_t draw_discriminator();
    void add_neighbor(tables::NeighborId id, const config::Neighbor& neighbor, bool is_in_use);
    void erase(std::uint32_t discriminator);
    void add(Entry entry);
    void set_demand(std::uint64_t demand);
    Entry* find(const Incoming& incoming, const host::Exception& arrival);
    void step(Entry& entry, Now now);
    void send(const Outgoing& outgoing, std::atomic<std::uint64_t>& counter);

    const config::RouterConfig& config_;
    const Interfaces& interfaces_;
    const tables::SessionMark& mark_;
    Counters& counters_;
    const Outputs outputs_;
    const Reflector reflector_;
    // Probes a second. The other half of the rate is for those of other routers.
    const std::uint64_t budget_;
    std::mt19937 dice_{std::random_device{}()};

    std::unordered_map<std::uint32_t, Entry> entries_;  // by this router's discriminator
    std::unordered_map<tables::NeighborId, std::uint32_t> by_id_;
    std::map<std::pair<tables::InterfaceId, model::IpAddress>, std::uint32_t> by_address_;
    std::map<tables::NeighborId, NeighborSession*> neighbors_;
    std::set<std::pair<Time, std::uint32_t>> timers_;
    std::uint64_t demand_ = 0;
    unsigned stretch_ = 1;
    Time next_start_;
};

}  // namespace braid::router::bfd
