#pragma once

namespace braid::daemon {

// Keeps SIGTERM, SIGINT and SIGHUP pending for serve(), in this thread and every thread that it
// starts later. Ignores SIGPIPE and SIGXFSZ, so that a write fails instead.
void hold_stop_signals();

// Lets them end the process again, for a run that has nothing to clean up.
void release_stop_signals();

}  // namespace braid::daemon
