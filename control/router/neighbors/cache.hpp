#pragma once

#include <map>
#include <set>
#include <variant>

#include "control/router/neighbors/messages.hpp"

namespace braid::router::resolution {

struct Station {
    tables::InterfaceId interface = 0;
    model::IpAddress address;

    auto operator<=>(const Station&) const = default;
};

// The neighbor cache of RFC 4861 section 7.3, for both families. Workers don't say which entries
// they use, so every entry is refreshed, and keeps its MAC meanwhile.
class Cache {
public:
    enum class State : std::uint8_t { incomplete, failed, stale, reachable, probing, fixed };

    struct Entry {
        State state = State::incomplete;
        std::optional<net::Mac> mac;
        bool is_configured = false;  // it is never forgotten
        bool has_answered = false;
        unsigned questions = 0;  // in this state
        Time created;
        Time due;
        std::vector<host::Punted> held;
    };

    struct Ask {
        std::optional<net::Mac> mac;
    };
    struct Learn {
        net::Mac mac;
    };
    struct Lose {};
    struct Release {
        net::Mac mac;
        host::Punted packet;
    };
    struct Refuse {
        host::Punted packet;
    };
    struct Action {
        Station station;
        std::variant<Ask, Learn, Lose, Release, Refuse> what;
    };
    using Actions = std::vector<Action>;

    struct Counters {
        std::uint64_t held = 0;
        std::uint64_t hold_overflows = 0;
        std::uint64_t mac_changes = 0;
        std::uint64_t evictions = 0;
        std::uint64_t table_full = 0;
    };

    explicit Cache(const config::Resolution& settings) : settings_(settings) {}

    // A neighbor of the file. A MAC that was known serves until another is. Without one it is first
    // asked for at `ask_at`, or when its link comes up.
    Actions configure(const Station& station, const std::optional<net::Mac>& mac, Time ask_at);
    // It is one no longer, but may live on as a host.
    Actions unconfigure(const Station& station, bool is_host, Time now);
    Actions set_link(tables::InterfaceId interface, bool is_up, Time now);
    Actions hear(tables::InterfaceId interface, const Claim& claim, bool may_create, Time now);
    Actions send(const Station& station, const host::Punted& packet, Time now);
    // Answers may have been lost inside the router, so for a while silence proves nothing.
    void excuse_silence(tables::InterfaceId interface, Time now);
    Actions advance(Time now);

    const std::map<Station, Entry>& entries() const { return entries_; }
    std::size_t host_count() const { return host_count_; }
    const Counters& counters() const { return counters_; }

private:
    using Slot = std::map<Station, Entry>::iterator;
    using Queue = std::set<std::pair<Time, Station>>;

    Slot add_host(const Station& station, Queue& queue, Time now, Actions& actions);
    void forget(Slot slot, Actions& actions);
    void enter(Slot slot, State state, Time due);
    void schedule(Slot slot, Time due);
    void expire(Slot slot, Time now, Actions& actions);
    void hold(Entry& entry, const host::Punted& packet);
    // Releases them if there is a MAC, and else refuses them.
    void flush_held(Slot slot, Actions& actions);

    const config::Resolution settings_;
    std::map<Station, Entry> entries_;
    Queue timers_;
    // The hosts that give way to new ones, oldest first.
    Queue unheard_;
    Queue unproven_;  // they have spoken, but never answered
    std::size_t host_count_ = 0;
    std::size_t held_bytes_ = 0;
    std::map<tables::InterfaceId, Time> excused_until_;
    Counters counters_;
};

}  // namespace braid::router::resolution
