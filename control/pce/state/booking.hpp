#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "control/pce/compute/task.hpp"

namespace braid::pce {

using Time = std::chrono::steady_clock::time_point;

// Names a booking the same way in every run.
using BookingKey = std::string;

// A PCC says which path is down, but not where. Any of its links may be at fault, unless a path
// that is up crosses it too.
struct Suspects {
    std::vector<LinkIndex> all;
    std::vector<LinkIndex> nearest;  // to the headend, which sees that failure best

    bool operator==(const Suspects&) const = default;
};

// A demand, and the place that it has in the network.
struct Booking {
    std::optional<Goal> goal;  // absent: the PCC chose the place itself
    std::uint64_t digest = 0;  // of the goal, in this topology
    // Its bandwidth is in the ledger. It stays when no other is found, since the PCC still uses it.
    Placement placement;
    bool answers = false;    // the placement was made for this goal
    bool lost_link = false;  // it did answer, until a link of it was removed
    bool is_stored = false;
    bool in_use = false;   // a PCC has reported it
    bool pending = false;  // it is to be computed
    std::string problem;   // why it has no place, or less than it asked for

    bool lacks_room = false;  // freed bandwidth may end the problem

    Suspects suspects;
    Time suspected_until;
    bool suspected_in_this_run = false;
    std::vector<LinkIndex> displaced_by;  // failed links that it would otherwise use

    std::optional<Time> expires;     // while nobody claims it
    std::function<void()> listener;  // called when it has been computed
    std::uint64_t order = 0;         // older bookings are computed first
    std::uint64_t revision = 0;      // tells a result that is out of date
    std::size_t attempt = 0;         // among fallbacks()

    bool is_ready() const { return !pending && answers; }
};

bool has_bandwidth(const Placement& placement);

// What to try in turn: the goal away from all suspects, then away from the nearest only. A booking
// that carries traffic would rather do without its backups, or without the egresses that are cut
// off, than stay on a broken path. And a suspect link is better than one that is known to be down.
std::vector<Goal> fallbacks(const Network& network, const Booking& booking);

// What a placement for `achieved` lacks of the booking's goal; empty if nothing.
std::string shortfall(const Network& network, const Booking& booking, const Goal& achieved);

}  // namespace braid::pce
