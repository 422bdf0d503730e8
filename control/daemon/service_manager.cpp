#include "control/daemon/service_manager.hpp"

#include <system_error>

#include <spdlog/spdlog.h>
#include <systemd/sd-daemon.h>

namespace braid::daemon {
namespace {

// The daemon works without its manager, so a failure is no reason to end it.
void notify(const char* state) {
    if (const int result = sd_notify(/*unset_environment=*/0, state); result < 0) {
        spdlog::warn("cannot send {} to NOTIFY_SOCKET: {}", state,
                     std::generic_category().message(-result));
    }
}

}  // namespace

void notify_ready() {
    notify("READY=1");
}

void notify_stopping() {
    notify("STOPPING=1");
}

}  // namespace braid::daemon
