#pragma once

#include <functional>

#include "control/api/change_counts.hpp"
#include "control/pce/server.hpp"

namespace braid::pce {

// Brings a running PCE to what a restart would give, or else changes nothing.
class Reloader {
public:
    using Read = std::function<config::PceConfig()>;

    Reloader(std::filesystem::path file, Read read, Controller& controller, Server& server,
             Store& store);

    // Takes its turn among the other changes. Replies with what differed, once that is computed.
    void reload(const api::Reply& reply);
    // The same, with only the log to tell.
    void on_signal();

private:
    void in_turn(std::function<void()> action);
    void carry_out(const api::Reply& reply);
    api::ChangeCounts change();
    config::PceConfig read() const;
    void close_sessions_changed_by(const config::PceConfig& next);

    std::filesystem::path file_;
    Read read_;
    Controller& controller_;
    Server& server_;
    Store& store_;
    bool signal_waits_ = false;
};

}  // namespace braid::pce
