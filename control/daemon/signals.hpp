#pragma once

#include <functional>

namespace boost::asio {
class io_context;
}

namespace braid::daemon {

// Keeps SIGTERM, SIGINT and SIGHUP pending for serve(), in this thread and every thread that it
// starts later. Ignores SIGPIPE and SIGXFSZ, so that a write fails instead.
void hold_stop_signals();

// Lets them end the process again, for a run that has nothing to clean up.
void release_stop_signals();

// Tells systemd that the daemon is ready, so all must be listening and forwarding by now. Then runs
// `io` until SIGTERM or SIGINT; one that came during start-up counts. Afterwards `io` is ready to
// run again, for a daemon that has farewells to send. SIGHUP calls `reload`.
void serve(boost::asio::io_context& io, const std::function<void()>& reload);

}  // namespace braid::daemon
