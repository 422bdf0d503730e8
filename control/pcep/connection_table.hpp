#pragma once

#include <list>
#include <memory>

#include "control/pcep/connection.hpp"

namespace braid::pcep {

// Bounds the connections that a listener has accepted, be they opening, up or closing. One that is
// not up makes way for a newcomer: refusing that instead would let stalled peers lock others out.
class ConnectionTable {
public:
    // `most`, or fewer if they would leave the process no descriptor for its API and its files.
    static std::size_t within_descriptors(std::size_t most);

    // For one more from that address, within `most` in all. False if that many sessions are up.
    bool make_room(const model::IpAddress& address, std::size_t most);
    void add(const model::IpAddress& address, const std::shared_ptr<Connection>& connection) {
        entries_.push_back({address, connection});
    }

private:
    struct Entry {
        model::IpAddress address;
        std::weak_ptr<Connection> connection;
    };

    bool close_oldest(const std::optional<model::IpAddress>& address);

    std::list<Entry> entries_;  // oldest first
};

}  // namespace braid::pcep
