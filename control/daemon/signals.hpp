#pragma once

namespace braid::daemon {

// Keeps SIGTERM and SIGINT pending for serve(), in this thread and every thread that it starts
// later, and ignores SIGPIPE.
void hold_stop_signals();

// Lets them end the process again, for a run that has nothing to clean up.
void release_stop_signals();

}  // namespace braid::daemon
