#pragma once

#include "control/router/show/views.hpp"

namespace braid::router {

// Logs each change of a policy's, a path's or a tree's state, with its reason.
class StateLog {
public:
    explicit StateLog(const Views& /*views*/) {}

    // The LSP has been installed, replaced or removed, or its status has changed. The tables may
    // be in the middle of a change, so it is looked at in the next advance().
    void note(LspId /*id*/) {}
    // Every HostStack::kTick, from the start.
    void advance(Time /*now*/) {}
};

}  // namespace braid::router
